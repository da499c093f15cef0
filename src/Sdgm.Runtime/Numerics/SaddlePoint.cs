using static Sdgm.Runtime.Numerics.ScalarMath;
using static Sdgm.Runtime.Numerics.Special;

namespace Sdgm.Runtime.Numerics;

/// <summary>
/// Log densities that keep their digits at large shapes, where log gammas would cancel (Loader, 2000).
/// </summary>
internal static class SaddlePoint
{
    // From here five terms of Stirling's series reach full precision.
    private const int StirlingFrom = 15;

    // Below this relative gap the deviance is summed as a series, and above the second it is taken from logs.
    private const double SmallGap = 0.1;
    private const double LargeGap = 0.5;
    private const int DevianceTerms = 17;

    /// <summary>The log of x^shape exp(-x) / Gamma(shape).</summary>
    public static double LogGammaKernel(double shape, double x)
    {
        if (double.IsPositiveInfinity(x))
            return double.NegativeInfinity;
        return 0.5 * Math.Log(shape) - HalfLog2Pi - StirlingError(shape) - Deviance(shape, shape - x, Math.Log(x));
    }

    public static double LogGammaDensity(double shape, double x) =>
        x == 0 ? Math.Log(Math.Pow(0, shape - 1)) : LogGammaKernel(shape, x) - Math.Log(x);

    /// <summary>The log of x^a (1 - x)^b / B(a, b), which is the log density of a beta variable's log odds.</summary>
    public static double LogBetaKernel(double a, double b, double logOdds)
    {
        double decay = Decay(logOdds);
        double gap = a * Logistic(-logOdds, decay) - b * Logistic(logOdds, decay);
        double logTotal = Math.Log(a + b);
        double ofA = Deviance(a, gap, logTotal - Softplus(-logOdds, decay));
        double ofB = Deviance(b, -gap, logTotal - Softplus(logOdds, decay));
        double errors = StirlingError(a + b) - StirlingError(a) - StirlingError(b);
        return 0.5 * (Math.Log(a) + Math.Log(b) - logTotal) - HalfLog2Pi + errors - ofA - ofB;
    }

    public static double LogStudentDensity(double freedom, double t)
    {
        double errors = StirlingError((freedom + 1) / 2) - StirlingError(freedom / 2);
        double logConstant = freedom / 2 * Log1p(1 / freedom) - 0.5 - HalfLog2Pi + errors;
        return logConstant - (freedom + 1) / 2 * Log1p(t * t / freedom);
    }

    /// <summary>count log(count / mean) + mean - count, where the gap is count - mean.</summary>
    public static double Deviance(double count, double gap, double logMean)
    {
        double relativeGap = gap / count;
        if (Math.Abs(relativeGap) > LargeGap)
            return count * (Math.Log(count) - logMean) - gap;
        if (Math.Abs(relativeGap) > SmallGap)
            return -count * Log1p(-relativeGap) - gap;

        double series = 0;
        for (int power = DevianceTerms; power >= 2; power--)
            series = series * relativeGap + 1.0 / power;
        return gap * relativeGap * series;
    }

    /// <summary>What Stirling's formula leaves out of log Gamma(x).</summary>
    private static double StirlingError(double x)
    {
        if (x < StirlingFrom)
            return Lgamma(x) - (x - 0.5) * Math.Log(x) + x - HalfLog2Pi;
        double w = 1 / (x * x);
        return (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w / 1188)))) / x;
    }
}
