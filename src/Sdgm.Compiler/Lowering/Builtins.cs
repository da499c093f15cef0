using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lowering;

internal delegate Value BuiltinBody(Invocation call);

/// <summary>One call of a built-in. <paramref name="Prefix"/> starts a message with the library function that made it.</summary>
internal sealed record Invocation(IrBuilder Ir, Value[] Arguments, StanType Result, Call Syntax, string Prefix)
{
    public Value X => Arguments[0];

    public Value Y => Arguments[1];

    public string Name => Syntax.Operator ?? Syntax.Name;

    public Atom Int(int argument) => Ir.Convert(Arguments[argument].Atom, IrType.Int);

    /// <summary>The arguments from one on, as the sizes of the result.</summary>
    public Atom[] SizesFrom(int first, int count = int.MaxValue) =>
        Ir.Sizes($"the result of {Name}", Arguments.Skip(first).Take(count).Select(size => size.Atom));

    public void AssertSame(Atom[] first, Atom[] second) =>
        Ir.AssertSameSizes(
            first,
            second,
            $"{Prefix}the sizes {{0}} and {{1}} must match{(Prefix.Length == 0 ? $" in {Name}" : "")}"
        );
}

internal sealed record Builtin(
    string Topic,
    Header Header,
    BuiltinBody Body,
    Func<IReadOnlyList<StanType>, bool>? MayLift
)
{
    public IEnumerable<Signature> Signatures() =>
        Header
            .Expand()
            .Select(parameters => new Signature(Header.Name, parameters, Header.Result, Header.Text)
            {
                Builtin = Body,
                Lifting = Header.LiftingOf(parameters),
                MayLift = MayLift,
            });
}

/// <summary>The functions that lowering implements itself, one row each. This file holds those of scalars.</summary>
internal static partial class Builtins
{
    private static readonly List<Builtin> Rows = [];
    private static string topic = "";

    static Builtins()
    {
        AddOperators();
        AddScalarFunctions();
        AddShapes();
        AddReductions();
        AddLibrarySupport();
        ByName = Rows.ToLookup(row => row.Header.Name);
    }

    public static IReadOnlyList<Builtin> All => Rows;

    public static ILookup<string, Builtin> ByName { get; }

    private static void Row(string header, BuiltinBody body, Func<IReadOnlyList<StanType>, bool>? mayLift = null) =>
        Rows.Add(new(topic, new(header), body, mayLift));

    private static void Scalar(
        string header,
        Func<IrBuilder, Atom, Atom, Atom> body,
        Func<IReadOnlyList<StanType>, bool>? mayLift = null
    ) => Row(header, call => Value.Of(body(call.Ir, call.X.Atom, call.Arguments[^1].Atom)), mayLift);

    private static bool Never(IReadOnlyList<StanType> types) => false;

    private static bool NoArrays(IReadOnlyList<StanType> types) => types.All(type => type.Rank == 0);

    private static void AddOperators()
    {
        topic = "Operators";
        foreach (string type in (string[])["int", "real"])
        {
            string operands = $"({type} x, {type} y)";
            Func<IrBuilder, Atom, Atom, Atom> product =
                type == "int" ? (ir, x, y) => ir.CheckedProduct(x, y) : (ir, x, y) => ir.Multiply(x, y);
            Func<IrBuilder, Atom, Atom, Atom> quotient =
                type == "int"
                    ? (ir, x, y) => DivideInts(ir, Ops.Divide, x, y)
                    : (ir, x, y) => ir.Numeric(Ops.Divide, x, y);
            Scalar($"{type} add{operands}", (ir, x, y) => ir.Add(x, y), NoArrays);
            Scalar($"{type} subtract{operands}", (ir, x, y) => ir.Subtract(x, y), NoArrays);
            Scalar($"{type} multiply{operands}", product, types =>
                NoArrays(types) && types.Any(operand => operand.IsScalar)
            );
            Scalar($"{type} divide{operands}", quotient, types => NoArrays(types) && types[1].IsScalar);
            Scalar($"{type} elt_multiply{operands}", product, NoArrays);
            Scalar($"{type} elt_divide{operands}", quotient, NoArrays);
            Scalar($"{type} minus({type} x)", (ir, x, _) => ir.Numeric(Ops.Negate, x));
            Scalar($"{type} plus({type} x)", (_, x, _) => x);
        }

        Scalar("int modulus(int x, int y)", (ir, x, y) => DivideInts(ir, Ops.Remainder, x, y), Never);
        Scalar("int lib_quotient(int x, int y)", (ir, x, y) => DivideInts(ir, Ops.Divide, x, y), Never);
        Scalar("real lib_power(real x, real y)", (ir, x, y) => ir.Apply(Primitives.Pow, x, y), Never);
        Scalar("real pow(real x, real y)", (ir, x, y) => ir.Apply(Primitives.Pow, x, y));

        void Test(string name, Func<IrBuilder, Atom, Atom, Atom> body) =>
            Scalar($"int logical_{name}(int|real x, int|real y)", body, Never);
        Test("lt", (ir, x, y) => ir.Less(x, y));
        Test("lte", (ir, x, y) => ir.AtMost(x, y));
        Test("gt", (ir, x, y) => ir.Less(y, x));
        Test("gte", (ir, x, y) => ir.AtMost(y, x));
        Test("eq", (ir, x, y) => ir.Equal(x, y));
        Test("neq", (ir, x, y) => ir.Not(ir.Equal(x, y)));
        Test("and", (ir, x, y) => ir.And(x, y));
        Test("or", (ir, x, y) => ir.Or(x, y));
        Scalar("int logical_negation(int|real x)", (ir, x, _) => ir.Not(x), Never);

        Row("real multiply(row_vector x, vector y)", Dot);
        Row("vector multiply(matrix x, vector y)", call => Product(call, call.X, call.Ir.Materialise(call.Y)));
        Row("row_vector multiply(row_vector x, matrix y)", call => Product(call, call.Ir.Materialise(call.X), call.Y));
        Row("matrix multiply(matrix x, matrix y)", call =>
            Product(call, call.Ir.Materialise(call.X), call.Ir.Materialise(call.Y))
        );
        Row("matrix multiply(vector x, row_vector y)", call =>
        {
            Value x = call.Ir.Materialise(call.X),
                y = call.Ir.Materialise(call.Y);
            return Value.Computed(
                call.Result,
                [x.Sizes[0], y.Sizes[0]],
                at => call.Ir.Multiply(x.Element(at[..1]), y.Element(at[1..])),
                x,
                y
            );
        });
        Row("row_vector transpose(vector x)", Retyped);
        Row("vector transpose(row_vector x)", Retyped);
        Row("matrix transpose(matrix x)", call =>
            call.X.Rearranged(call.Result, [call.X.Sizes[1], call.X.Sizes[0]], at => [at[1], at[0]])
        );
    }

    private static void AddScalarFunctions()
    {
        topic = "Scalar primitives";
        foreach (Op op in Primitives.All)
        {
            string parameters = string.Join(", ", "xyz".Take(op.Adjoints.Length).Select(name => $"real {name}"));
            Row($"real {op.Name}({parameters})", call =>
                Value.Of(call.Ir.Apply(op, [.. call.Arguments.Select(argument => argument.Atom)]))
            );
        }

        Scalar("int abs(int x)", (ir, x, _) => ir.Numeric(Ops.IntMax, x, ir.Numeric(Ops.Negate, x)));
        Scalar("int max(int x, int y)", (ir, x, y) => ir.Numeric(Ops.IntMax, x, y), Never);
        Scalar("int min(int x, int y)", (ir, x, y) => ir.Numeric(Ops.IntMin, x, y), Never);
        Scalar("int to_int(real x)", (ir, x, _) =>
        {
            ir.Require(
                ir.Less(ir.Apply(Primitives.Abs, x), int.MaxValue + 1.0),
                "to_int: {0} is too large for an int",
                x
            );
            return ir.Convert(x, IrType.Int);
        });
        Row("real not_a_number()", _ => Value.Of(double.NaN));
        Row("real positive_infinity()", _ => Value.Of(double.PositiveInfinity));
        Row("real negative_infinity()", _ => Value.Of(double.NegativeInfinity));
        Row("real target()", _ => throw new InvalidOperationException("The lowerer holds the running total."));
    }

    private static void AddLibrarySupport()
    {
        void Check(string name, string requirement, Func<IrBuilder, Atom, Atom> holds)
        {
            foreach (string parameters in (string[])["any x", "any x, any y", "any x, any y, any z"])
                Row($"void lib_{name}({parameters})", call => CheckEach(call, requirement, holds));
        }

        Check("finite", "finite", (ir, x) => ir.IsFinite(x));
        Check("positive", "positive and finite", (ir, x) =>
            x.Type == IrType.Real ? ir.And(ir.Less(0, x), ir.Less(x, double.PositiveInfinity)) : ir.Less(0, x)
        );
        Check("not_negative", "zero or more", (ir, x) => ir.AtMost(0, x));
        Check("in_unit", "between 0 and 1", (ir, x) => ir.And(ir.AtMost(0, x), ir.AtMost(x, 1)));
        Row("real lib_select(int condition, real x, real y)", call =>
            Value.Of(
                call.Ir.Apply(
                    Ops.Select,
                    call.Ir.Convert(call.X.Atom, IrType.Bool),
                    call.Y.Atom,
                    call.Arguments[2].Atom
                )
            )
        );
        Row("void lib_same(int first, int second)", call => Done(() => call.AssertSame([call.Int(0)], [call.Int(1)])));
        Row("void lib_write_once(any x)", call => Done(() => call.X.Reads[0].IsWriteOnce = true));
        Row("same lib_like(sequence shape, vector x)", call => call.Y with { Type = call.Result });
        Row("array[] int lib_order(sequence keys)", call =>
        {
            IrBuilder ir = call.Ir;
            Value keys = ir.Snapshot(call.X with { Element = at => ir.Apply(Ops.Uniform, call.X.Element(at)) }, "keys");
            Value order = ir.Build(
                call.Result,
                keys.Sizes,
                result =>
                    ir.Append(
                        new Effect(
                            EffectKind.Computes,
                            "Order({0}, {1}, {2})",
                            [result.Reads[0], keys.Reads[0], keys.Sizes[0]],
                            Target: result.Reads[0]
                        )
                    ),
                "order"
            );
            return order with { Element = at => ir.Add(order.Element(at), 1), Address = null };
        });

        void Variate(string header, string format) =>
            Row(
                header,
                call =>
                {
                    var result = new Temp(Value.IrTypeOf(call.Result));
                    call.Ir.Append(
                        new Effect(
                            EffectKind.Acts,
                            format,
                            [
                                .. call.Arguments.Select(
                                    (argument, i) => argument.Type.HoldsInts ? call.Int(i) : argument.Atom
                                ),
                            ],
                            result
                        )
                    );
                    return Value.Of(result);
                },
                Never
            );
        Variate("real lib_uniform()", "random.NextDouble()");
        Variate("real lib_normal()", "DrawNormal(random)");
        Variate("real lib_gamma(real shape)", "DrawGamma(random, {0})");
        Variate("int lib_poisson(real rate)", "DrawPoisson(random, {0})");
        Variate("int lib_binomial(int trials, real chance)", "DrawBinomial(random, {0}, {1})");
    }

    private static Value CheckEach(Invocation call, string requirement, Func<IrBuilder, Atom, Atom> holds) =>
        Done(() =>
        {
            foreach ((Value value, Expression syntax) in call.Arguments.Zip(call.Syntax.Arguments))
            {
                string name =
                    (value.Type.IsScalar ? "" : "an element of ")
                    + (syntax is NameExpression variable ? variable.Name : "an argument");
                call.Ir.ForEach(value.Sizes, at =>
                {
                    Atom element = value.Element(at);
                    call.Ir.Require(
                        holds(call.Ir, element),
                        $"{call.Prefix}{name} is {{0}}, but must be {requirement}",
                        element
                    );
                });
            }
        });

    private static Value Done(Action action)
    {
        action();
        return new(StanType.Void, [], _ => 0);
    }

    private static Atom DivideInts(IrBuilder ir, Op op, Atom x, Atom y)
    {
        ir.Require(y, "the int {0} is divided by zero", x);
        return y.Is(0) ? 0 : ir.Numeric(op, x, y);
    }
}
