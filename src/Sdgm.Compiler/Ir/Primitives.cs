using System.Reflection;
using Sdgm.Runtime;
using static Sdgm.Compiler.Ir.Term;

namespace Sdgm.Compiler.Ir;

/// <summary>
/// The real functions that the runtime supplies: one row each, of name, implementation and partial derivatives.
/// All others are written in stdlib/. A name that starts with "lib_" is for the library alone.
/// </summary>
internal static class Primitives
{
    private static readonly List<Op> Rows = [];

    private static readonly HashSet<string> LaneTwins =
    [
        .. typeof(LaneMath).GetMethods().Concat(typeof(LaneSpecial).GetMethods()).Select(method => method.Name),
    ];

    public static readonly Op Exp = Row("exp", ScalarMath.Exp, d => d.Result);
    public static readonly Op Log = Row("log", ScalarMath.Log, d => 1 / d.X);
    public static readonly Op Abs = Row("abs", ScalarMath.Abs, d => Call("lib_sign", d.X));
    public static readonly Op Fmax = Row("fmax", ScalarMath.Fmax, d => IsResult(d, d.X), d => 1 - IsResult(d, d.X));
    public static readonly Op Fmin = Row("fmin", ScalarMath.Fmin, d => IsResult(d, d.X), d => 1 - IsResult(d, d.X));
    public static readonly Op Pow = Row(
        "lib_pow",
        ScalarMath.Pow,
        d => Unless(Apply(Ops.Equal, d.Y, 0), d.Y * Call("lib_pow", d.X, d.Y - 1)),
        d => Unless(Apply(Ops.Equal, d.X, 0), d.Result * Ln(d.X))
    );

    static Primitives()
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

        Row("lgamma", Special.Lgamma, d => Call("digamma", d.X));
        Row("tgamma", Special.Tgamma, d => d.Result * Call("digamma", d.X));
        Row("digamma", Special.Digamma, d => Call("trigamma", d.X));
        Row("trigamma", Special.Trigamma, Slope(Tails.Tetragamma));
        Row("erf", Special.Erf, d => 2 / Math.Sqrt(Math.PI) * E(-d.X * d.X));
        Row("erfc", Special.Erfc, d => -2 / Math.Sqrt(Math.PI) * E(-d.X * d.X));
        Row("lib_log_Phi", Special.LogPhi, Slope(Special.LogPhiSlope));
        Row("inv_Phi", Special.InversePhi, d => E(-LogNormal(d.Result)));
        Row("std_normal_log_qf", Special.InverseLogPhi, d => E(d.X - LogNormal(d.Result)));
        Row(
            "owens_t",
            Special.OwensT,
            d => -0.5 * E(LogNormal(d.X)) * Call("erf", d.X * d.Y * Special.SqrtHalf),
            d => E(-0.5 * d.X * d.X * (1 + d.Y * d.Y)) / (2 * Math.PI * (1 + d.Y * d.Y))
        );
        Row("lambert_w0", Special.LambertW0, d => 1 / (d.X + E(d.Result)));
        Row("lambert_wm1", Special.LambertWm1, d => 1 / (d.X + E(d.Result)));
        Row("log_modified_bessel_first_kind", Special.LogBesselI, Slope(Tails.LogBesselIByOrder), d =>
            Unless(Apply(Ops.Equal, d.X, 0), d.X / d.Y)
            + E(Call("log_modified_bessel_first_kind", d.X + 1, d.Y) - d.Result)
        );
        Row("lib_bessel_j", Special.BesselJ, null, d =>
            0.5 * (Call("lib_bessel_j", d.X - 1, d.Y) - Call("lib_bessel_j", d.X + 1, d.Y))
        );
        Row("lib_bessel_y", Special.BesselY, null, d => d.X / d.Y * d.Result - Call("lib_bessel_y", d.X + 1, d.Y));
        Row("lib_bessel_k", Special.BesselK, null, d => d.X / d.Y * d.Result - Call("lib_bessel_k", d.X + 1, d.Y));

        Row("lib_log_gamma_p", Tails.LogGammaP, Slope(Tails.LogGammaPByShape), d => E(LogGammaDensity(d) - d.Result));
        Row("lib_log_gamma_q", Tails.LogGammaQ, Slope(Tails.LogGammaQByShape), d => -E(LogGammaDensity(d) - d.Result));
        Row("lib_log_beta_cdf", Tails.LogBetaCdf, Slope(Tails.LogBetaCdfByA), Slope(Tails.LogBetaCdfByB), d =>
            E(LogBetaDensity(d.X, d.Y, d.Z) - d.Result)
        );
        Row(
            "inv_inc_beta",
            Tails.InverseBetaCdf,
            d => -d.Z * Call("lib_LogBetaCdfByA", d.X, d.Y, Logit(d.Result)) * BetaQuantileSlope(d),
            d => -d.Z * Call("lib_LogBetaCdfByB", d.X, d.Y, Logit(d.Result)) * BetaQuantileSlope(d),
            BetaQuantileSlope
        );
        Row("lib_log_student_cdf", Tails.LogStudentCdf, Slope(Tails.LogStudentCdfByFreedom), d =>
            E(-LogBeta(0.5 * d.X, 0.5) - 0.5 * Ln(d.X) - 0.5 * (d.X + 1) * Call("log1p", d.Y * d.Y / d.X) - d.Result)
        );
        Row(
            "lib_log_skew_normal_cdf",
            Tails.LogSkewNormalCdf,
            d => -E(-0.5 * d.Y * d.Y * (1 + d.X * d.X) - d.Result) / (Math.PI * (1 + d.X * d.X)),
            d => 2 * E(LogNormal(d.Y) + Call("lib_log_Phi", d.X * d.Y) - d.Result)
        );
        Row("lib_log_von_mises_cdf", Tails.LogVonMisesCdf, Slope(Tails.LogVonMisesCdfByConcentration), d =>
            E(d.X * Call("cos", d.Y) - Call("log_modified_bessel_first_kind", 0, d.X) - d.Result) / (2 * Math.PI)
        );
    }

    public static IReadOnlyList<Op> All => Rows;

    private static Op Row(string name, Delegate implementation, params Func<Derivation, Term>?[] slopes)
    {
        MethodInfo method = implementation.Method;
        int arity = method.GetParameters().Length;
        string holes = string.Join(", ", Enumerable.Range(0, arity).Select(i => $"{{{i}}}"));
        Func<double[], double> fold = implementation switch
        {
            Func<double, double> f => x => f(x[0]),
            Func<double, double, double> f => x => f(x[0], x[1]),
            _ => x => ((Func<double, double, double, double>)implementation)(x[0], x[1], x[2]),
        };
        var adjoints = new Func<Derivation, Term>?[arity];
        for (int i = 0; i < slopes.Length; i++)
        {
            if (slopes[i] is { } slope)
                adjoints[i] = d => d.Seed * slope(d);
        }

        Rows.Add(
            new(name, $"{method.Name}({holes})", Coupling.Nonlinear, fold, adjoints)
            {
                LaneFormat = LaneTwins.Contains(method.Name) ? null : $"Map({method.Name}, {holes})",
                IsCostly = true,
            }
        );
        return Rows[^1];
    }

    /// <summary>A derivative that the runtime supplies, as a function of the same operands.</summary>
    private static Func<Derivation, Term> Slope(Delegate implementation)
    {
        Op op = Row($"lib_{implementation.Method.Name}", implementation);
        return d =>
            op.Adjoints.Length switch
            {
                1 => Apply(op, d.X),
                2 => Apply(op, d.X, d.Y),
                _ => Apply(op, d.X, d.Y, d.Z),
            };
    }

    private static Term Call(string name, params Term[] operands) => Apply(Rows.Find(op => op.Name == name)!, operands);

    private static Term E(Term x) => Apply(Exp, x);

    private static Term Ln(Term x) => Apply(Log, x);

    private static Term Unless(Term condition, Term value) => Apply(Ops.Where, Apply(Ops.Not, condition), value);

    private static Term IsResult(Derivation d, Term operand) =>
        Apply(Ops.Where, Apply(Ops.Equal, d.Result, operand), 1);

    private static Term Logit(Term p) => Ln(p / (1 - p));

    private static Term LogNormal(Term z) => -0.5 * z * z - Special.HalfLog2Pi;

    private static Term LogBeta(Term a, Term b) =>
        Call("lgamma", a) + Call("lgamma", b with { Builder = a.Builder }) - Call("lgamma", a + b);

    private static Term LogGammaDensity(Derivation d) => (d.X - 1) * Ln(d.Y) - d.Y - Call("lgamma", d.X);

    // The density of the log odds.
    private static Term LogBetaDensity(Term a, Term b, Term logOdds) =>
        -a * Call("lib_softplus", -logOdds, Call("lib_decay", logOdds))
        - b * Call("lib_softplus", logOdds, Call("lib_decay", logOdds))
        - LogBeta(a, b);

    private static Term BetaQuantileSlope(Derivation d) =>
        d.Result * (1 - d.Result) * E(-LogBetaDensity(d.X, d.Y, Logit(d.Result)));
}
