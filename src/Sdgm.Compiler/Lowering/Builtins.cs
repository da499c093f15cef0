using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>The functions that lowering implements itself, one row each. This file holds those of scalars.</summary>
internal static partial class Builtins
{
    private static readonly List<Builtin> Rows = [];

    // The topic of the rows being added.
    private static string topic = "";

    static Builtins()
    {
        AddOperators();
        AddScalarFunctions();
        AddShapes();
        AddReductions();
        AddLibrarySupport();
        ByName = Rows.ToLookup(row => row.Header.Name, row => (BuiltinFunction)row);
    }

    private delegate Atom OfOne(IrBuilder ir, Atom x);

    private delegate Atom OfTwo(IrBuilder ir, Atom x, Atom y);

    public static IReadOnlyList<Builtin> All => Rows;

    public static ILookup<string, BuiltinFunction> ByName { get; }

    private static void Row(
        string header,
        Func<Invocation, Value> lower,
        Func<IReadOnlyList<StanType>, bool>? mayLift = null
    ) => Rows.Add(new(topic, new(header), lower, mayLift));

    private static void Unary(string header, OfOne lower, Func<IReadOnlyList<StanType>, bool>? mayLift = null) =>
        Row(header, call => Value.Of(lower(call.Ir, call.X.Atom)), mayLift);

    private static void Binary(string header, OfTwo lower, Func<IReadOnlyList<StanType>, bool>? mayLift = null) =>
        Row(header, call => Value.Of(lower(call.Ir, call.X.Atom, call.Y.Atom)), mayLift);

    private static bool Never(IReadOnlyList<StanType> types) => false;

    private static bool NoArrays(IReadOnlyList<StanType> types) => types.All(type => type.Rank == 0);

    private static void AddOperators()
    {
        topic = "Operators";
        AddArithmetic("int", IntArithmetic.CheckedProduct, IntArithmetic.Quotient);
        AddArithmetic("real", (ir, x, y) => ir.Multiply(x, y), (ir, x, y) => ir.Numeric(Ops.Divide, x, y));
        Binary("int modulus(int x, int y)", IntArithmetic.Remainder, Never);
        Binary("int lib_quotient(int x, int y)", IntArithmetic.Quotient, Never);
        Binary("real pow(real x, real y)", (ir, x, y) => ir.Apply(Primitives.Pow, x, y));
        AddLogic();
        AddMatrixProducts();
    }

    private static void AddArithmetic(string type, OfTwo product, OfTwo quotient)
    {
        string operands = $"({type} x, {type} y)";
        Binary($"{type} add{operands}", (ir, x, y) => ir.Add(x, y), NoArrays);
        Binary($"{type} subtract{operands}", (ir, x, y) => ir.Subtract(x, y), NoArrays);
        Binary($"{type} multiply{operands}", product, types => NoArrays(types) && types.Any(each => each.IsScalar));
        Binary($"{type} divide{operands}", quotient, types => NoArrays(types) && types.Any(each => each.IsScalar));
        Binary($"{type} elt_multiply{operands}", product, NoArrays);
        Binary($"{type} elt_divide{operands}", quotient, NoArrays);
        Unary($"{type} minus({type} x)", (ir, x) => ir.Negate(x));
        Unary($"{type} plus({type} x)", (_, x) => x);
    }

    private static void AddLogic()
    {
        static void Test(string name, OfTwo lower) =>
            Binary($"int logical_{name}(int|real x, int|real y)", lower, Never);

        Test("lt", (ir, x, y) => ir.Less(x, y));
        Test("lte", (ir, x, y) => ir.AtMost(x, y));
        Test("gt", (ir, x, y) => ir.Less(y, x));
        Test("gte", (ir, x, y) => ir.AtMost(y, x));
        Test("eq", (ir, x, y) => ir.Equal(x, y));
        Test("neq", (ir, x, y) => ir.Not(ir.Equal(x, y)));
        Test("and", (ir, x, y) => ir.And(x, y));
        Test("or", (ir, x, y) => ir.Or(x, y));
        Unary("int logical_negation(int|real x)", (ir, x) => ir.Not(x), Never);
    }

    private static void AddScalarFunctions()
    {
        topic = "Scalar primitives";
        foreach (Op op in Primitives.All)
        {
            string parameters = string.Join(", ", "xyz".Take(op.Arity).Select(name => $"real {name}"));
            Row($"real {op.Name}({parameters})", call =>
                Value.Of(call.Ir.Apply(op, [.. call.Arguments.Select(argument => argument.Atom)]))
            );
        }

        Unary("int abs(int x)", (ir, x) => ir.Numeric(Ops.IntMax, x, ir.Negate(x)));
        Binary("int max(int x, int y)", (ir, x, y) => ir.Numeric(Ops.IntMax, x, y), Never);
        Binary("int min(int x, int y)", (ir, x, y) => ir.Numeric(Ops.IntMin, x, y), Never);
        Unary("int to_int(real x)", IntArithmetic.Truncated);
        Row("real not_a_number()", _ => Value.Of(double.NaN));
        Row("real positive_infinity()", _ => Value.Of(double.PositiveInfinity));
        Row("real negative_infinity()", _ => Value.Of(double.NegativeInfinity));
        Row("real target()", call => Value.Of(call.Ir.Load(call.TargetSoFar!)));
    }
}
