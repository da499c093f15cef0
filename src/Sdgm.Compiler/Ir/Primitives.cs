using System.Reflection;
using static Sdgm.Compiler.Ir.Term;

namespace Sdgm.Compiler.Ir;

/// <summary>
/// The real functions that the runtime supplies: one row each, of name, implementation and partial derivatives.
/// All others are written in stdlib/. A name that starts with "lib_" is for the library alone.
/// </summary>
internal static partial class Primitives
{
    private static readonly List<Op> Rows = [];

    static Primitives()
    {
        Exp = Row("exp", ScalarMath.Exp, d => d.Result);
        Log = Row("log", ScalarMath.Log, d => 1 / d.X);
        Abs = Row("abs", ScalarMath.Abs, d => Call("lib_sign", d.X));
        Fmax = Row("fmax", ScalarMath.Fmax, FirstIsResult, d => 1 - FirstIsResult(d));
        Fmin = Row("fmin", ScalarMath.Fmin, FirstIsResult, d => 1 - FirstIsResult(d));
        Pow = Row(
            "lib_pow",
            ScalarMath.Pow,
            d => UnlessZero(d.Y, () => d.Y * Call("lib_pow", d.X, d.Y - 1)),
            d => UnlessZero(d.X, () => d.Result * Ln(d.X))
        );
        AddElementaryFunctions();
        AddSpecialFunctions();
        AddDistributionFunctions();
    }

    /// <summary>The derivative of a function in one operand.</summary>
    private delegate Term Partial(Derivation derivation);

    public static Op Exp { get; }

    public static Op Log { get; }

    public static Op Abs { get; }

    public static Op Fmax { get; }

    public static Op Fmin { get; }

    public static Op Pow { get; }

    public static IReadOnlyList<Op> All => Rows;

    public static Op Named(string name) => Rows.Find(op => op.Name == name)!;

    private static void AddElementaryFunctions()
    {
        Row("sqrt", ScalarMath.Sqrt, d => 0.5 / d.Result);
        Row("cbrt", ScalarMath.Cbrt, d => 1 / (3 * d.Result * d.Result));
        Row("expm1", ScalarMath.Expm1, d => E(d.X));
        Row("log1p", ScalarMath.Log1p, d => 1 / (1 + d.X));
        Row("log2", ScalarMath.Log2, d => 1 / (d.X * Math.Log(2)));
        Row("log10", ScalarMath.Log10, d => 1 / (d.X * Math.Log(10)));
        Row("log1m_exp", ScalarMath.Log1mExp, d => -1 / Call("expm1", -d.X));
        Row("sin", ScalarMath.Sin, d => Call("cos", d.X));
        Row("cos", ScalarMath.Cos, d => -Call("sin", d.X));
        Row("asin", ScalarMath.Asin, d => 1 / Call("sqrt", 1 - d.X * d.X));
        Row("acos", ScalarMath.Acos, d => -1 / Call("sqrt", 1 - d.X * d.X));
        Row("atan2", ScalarMath.Atan2, d => d.Y / (d.X * d.X + d.Y * d.Y), d => -d.X / (d.X * d.X + d.Y * d.Y));
        Row("asinh", ScalarMath.Asinh, d => 1 / Call("sqrt", d.X * d.X + 1));
        Row("acosh", ScalarMath.Acosh, d => 1 / Call("sqrt", d.X * d.X - 1));
        Row("floor", ScalarMath.Floor);
        Row("round", ScalarMath.Round);
        Row("fmod", ScalarMath.Fmod, _ => 1, d => (d.Result - d.X) / d.Y);
        Row("tanh", ScalarMath.Tanh, d => 1 - d.Result * d.Result);
        Row("lib_sign", ScalarMath.Sign);
        Row("lib_frozen", ScalarMath.Frozen);

        // These let a value and its derivative share one exponential.
        Row("lib_decay", ScalarMath.Decay);
        Row("lib_softplus", ScalarMath.Softplus, d => Call("lib_logistic", d.X, d.Y));
        Row(
            "lib_log_add",
            ScalarMath.LogAdd,
            d => Call("lib_logistic", d.X - d.Y, d.Z),
            d => Call("lib_logistic", d.Y - d.X, d.Z)
        );
        Row("lib_logistic", ScalarMath.Logistic, d => d.Y / ((1 + d.Y) * (1 + d.Y)));
    }

    /// <summary>An operand with a null partial, or with none listed, has no derivative.</summary>
    private static Op Row(string name, Delegate implementation, params Partial?[] partials)
    {
        MethodInfo function = implementation.Method;
        var operands = new IrType?[function.GetParameters().Length];
        Array.Fill(operands, IrType.Real);

        AdjointRule?[] adjoints = [.. partials.Select(ByChainRule)];
        var op = new Op(name, new(IrType.Real, operands), Coupling.Nonlinear, Folding(implementation), adjoints)
        {
            Function = function,
            IsCostly = true,
        };
        Rows.Add(op);
        return op;
    }

    private static AdjointRule? ByChainRule(Partial? partial) => partial is null ? null : d => d.Seed * partial(d);

    private static Func<double[], double> Folding(Delegate implementation) =>
        implementation switch
        {
            Func<double, double> unary => x => unary(x[0]),
            Func<double, double, double> binary => x => binary(x[0], x[1]),
            _ => x => ((Func<double, double, double, double>)implementation)(x[0], x[1], x[2]),
        };

    /// <summary>A derivative that the runtime supplies, as a function of the same operands.</summary>
    private static Partial Supplied(Delegate implementation)
    {
        Op op = Row($"lib_{implementation.Method.Name}", implementation);
        return d =>
            op.Arity switch
            {
                1 => Apply(op, d.X),
                2 => Apply(op, d.X, d.Y),
                _ => Apply(op, d.X, d.Y, d.Z),
            };
    }

    private static Term Call(string name, params Term[] operands) => Apply(Named(name), operands);

    private static Term E(Term x) => Apply(Exp, x);

    private static Term Ln(Term x) => Apply(Log, x);

    private static Term UnlessZero(Term tested, Func<Term> value)
    {
        Term isZero = Apply(Ops.Equal, tested, 0);
        Term otherwise = value();
        return Apply(Ops.Where, Apply(Ops.Not, isZero), otherwise);
    }

    private static Term FirstIsResult(Derivation d)
    {
        Term first = d.X;
        return Apply(Ops.Where, Apply(Ops.Equal, d.Result, first), 1);
    }
}
