namespace Sdgm.Compiler.Ir;

// The special functions, and the distribution functions on the log scale.
internal static partial class Primitives
{
    private const string LogBesselI = "log_modified_bessel_first_kind";

    private static void AddSpecialFunctions()
    {
        Row("lgamma", Special.Lgamma, d => Call("digamma", d.X));
        Row("tgamma", Special.Tgamma, d => d.Result * Call("digamma", d.X));
        Row("digamma", Special.Digamma, d => Call("trigamma", d.X));
        Row("trigamma", Special.Trigamma, Supplied(Tails.Tetragamma));
        Row("erf", Special.Erf, d => 2 / Math.Sqrt(Math.PI) * E(-d.X * d.X));
        Row("erfc", Special.Erfc, d => -2 / Math.Sqrt(Math.PI) * E(-d.X * d.X));
        Row("lib_log_Phi", Special.LogPhi, Supplied(Special.LogPhiSlope));
        Row("lib_log_mills_ratio", Special.LogMillsRatio, Supplied(Special.LogMillsRatioSlope));
        Row("inv_Phi", Special.InversePhi, d => E(-LogNormalDensity(d.Result)));
        Row("std_normal_log_qf", Special.InverseLogPhi, d => E(d.X - LogNormalDensity(d.Result)));
        Row("owens_t", Special.OwensT, OwensTByHeight, OwensTBySlope);
        Row("lambert_w0", Special.LambertW0, d => 1 / (d.X + E(d.Result)));
        Row("lambert_wm1", Special.LambertWm1, d => 1 / (d.X + E(d.Result)));

        // The first operand is the order.
        Row(LogBesselI, Special.LogBesselI, Supplied(Tails.LogBesselIByOrder), LogBesselIByArgument);
        Row("lib_bessel_j", Special.BesselJ, null, d =>
            0.5 * (Call("lib_bessel_j", d.X - 1, d.Y) - Call("lib_bessel_j", d.X + 1, d.Y))
        );
        Row("lib_bessel_y", Special.BesselY, null, d => d.X / d.Y * d.Result - Call("lib_bessel_y", d.X + 1, d.Y));
        Row("lib_bessel_k", Special.BesselK, null, d => d.X / d.Y * d.Result - Call("lib_bessel_k", d.X + 1, d.Y));
    }

    // The shapes come first. The derivative in the last operand is the density over the distribution function.
    private static void AddDistributionFunctions()
    {
        Row("lib_log_gamma_density", SaddlePoint.LogGammaDensity);
        Row("lib_log_beta_kernel", SaddlePoint.LogBetaKernel);
        Row("lib_log_student_density", SaddlePoint.LogStudentDensity);
        Row("lib_log_gamma_p", Tails.LogGammaP, Supplied(Tails.LogGammaPByShape), d =>
            E(LogGammaDensity(d.X, d.Y) - d.Result)
        );
        Row("lib_log_gamma_q", Tails.LogGammaQ, Supplied(Tails.LogGammaQByShape), d =>
            -E(LogGammaDensity(d.X, d.Y) - d.Result)
        );
        Row("lib_log_beta_cdf", Tails.LogBetaCdf, Supplied(Tails.LogBetaCdfByA), Supplied(Tails.LogBetaCdfByB), d =>
            E(LogBetaDensityOfLogOdds(d.X, d.Y, d.Z) - d.Result)
        );
        Row(
            "inv_inc_beta",
            Tails.InverseBetaCdf,
            d => BetaQuantileByShape(d, "lib_LogBetaCdfByA"),
            d => BetaQuantileByShape(d, "lib_LogBetaCdfByB"),
            BetaQuantileByProbability
        );
        Row("lib_log_student_cdf", Tails.LogStudentCdf, Supplied(Tails.LogStudentCdfByFreedom), d =>
            E(Call("lib_log_student_density", d.X, d.Y) - d.Result)
        );
        Row("lib_log_skew_normal_cdf", Tails.LogSkewNormalCdf, LogSkewNormalCdfBySkew, d =>
            2 * E(LogNormalDensity(d.Y) + Call("lib_log_Phi", d.X * d.Y) - d.Result)
        );
        Row("lib_log_von_mises_cdf", Tails.LogVonMisesCdf, Supplied(Tails.LogVonMisesCdfByConcentration), d =>
            E(d.X * Call("cos", d.Y) - Call(LogBesselI, 0, d.X) - d.Result) / (2 * Math.PI)
        );
    }

    private static Term OwensTByHeight(Derivation d) =>
        -0.5 * E(LogNormalDensity(d.X)) * Call("erf", d.X * d.Y * Special.SqrtHalf);

    private static Term OwensTBySlope(Derivation d)
    {
        Term squaredSecant = 1 + d.Y * d.Y;
        return E(-0.5 * d.X * d.X * squaredSecant) / (2 * Math.PI * squaredSecant);
    }

    private static Term LogBesselIByArgument(Derivation d) =>
        UnlessZero(d.X, () => d.X / d.Y) + E(Call(LogBesselI, d.X + 1, d.Y) - d.Result);

    private static Term LogSkewNormalCdfBySkew(Derivation d)
    {
        Term squaredSecant = 1 + d.X * d.X;
        return -E(-0.5 * d.Y * d.Y * squaredSecant - d.Result) / (Math.PI * squaredSecant);
    }

    private static Term BetaQuantileByProbability(Derivation d) =>
        d.Result * (1 - d.Result) * E(-LogBetaDensityOfLogOdds(d.X, d.Y, Logit(d.Result)));

    // By the implicit function theorem.
    private static Term BetaQuantileByShape(Derivation d, string logCdfByShape) =>
        -d.Z * Call(logCdfByShape, d.X, d.Y, Logit(d.Result)) * BetaQuantileByProbability(d);

    private static Term Logit(Term p) => Ln(p / (1 - p));

    private static Term LogNormalDensity(Term z) => -0.5 * z * z - Special.HalfLog2Pi;

    private static Term LogGammaDensity(Term shape, Term x) => Call("lib_log_gamma_density", shape, x);

    private static Term LogBetaDensityOfLogOdds(Term a, Term b, Term logOdds) =>
        Call("lib_log_beta_kernel", a, b, logOdds);
}
