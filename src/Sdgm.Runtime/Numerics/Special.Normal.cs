using static Sdgm.Runtime.Numerics.ScalarMath;

namespace Sdgm.Runtime.Numerics;

// The error function and its relatives.
internal static partial class Special
{
    // Nearer zero than this, 1 - erfc loses digits, and this many terms of Taylor's series lose none.
    private const double ErfSeriesReach = 0.5;
    private const int ErfSeriesTerms = 14;

    // Just above log(1/2), so that the reflection cannot go back and forth.
    private const double LogOfUpperHalf = -0.69;

    // Newton's method doubles its digits, so a step this small leaves an error below rounding.
    private const double QuantileTolerance = 1e-10;
    private const int MaxNewtonSteps = 50;

    // This many sds out, a normal density is lost in rounding.
    private const double NegligibleDeviation = 9;

    // From ten sds out, this many levels of Laplace's continued fraction reach full precision.
    private const int MillsLevels = 16;

    public static double Erf(double x)
    {
        if (!(Math.Abs(x) < ErfSeriesReach))
            return Math.CopySign(1 - Erfc(Math.Abs(x)), x);

        double term = x;
        double sum = x;
        for (int n = 1; n < ErfSeriesTerms; n++)
        {
            term *= -x * x / n;
            sum += term / (2 * n + 1);
        }

        return 2 / Math.Sqrt(Math.PI) * sum;
    }

    public static double Erfc(double x) => x < 0 ? 2 - Erfc(-x) : Erfcx(x) * Math.Exp(-x * x);

    public static double LogPhi(double x) =>
        x < 0 ? Math.Log(0.5 * Erfcx(-x * SqrtHalf)) - 0.5 * x * x : Log1p(-UpperTail(x));

    public static double LogPhiSlope(double x) =>
        x < 0 ? 2 * InverseSqrt2Pi / Erfcx(-x * SqrtHalf) : InverseSqrt2Pi * Math.Exp(-0.5 * x * x - LogPhi(x));

    /// <summary>The log of the upper tail over the density, for z of ten or more.</summary>
    public static double LogMillsRatio(double z) => -Math.Log(z - LogMillsRatioSlope(z));

    public static double LogMillsRatioSlope(double z)
    {
        double fraction = 0;
        for (int level = MillsLevels; level > 0; level--)
            fraction = level / (z + fraction);
        return -fraction;
    }

    public static double InversePhi(double p) => p > 0.5 ? -InverseLogPhi(Log1p(-p)) : InverseLogPhi(Math.Log(p));

    /// <summary>The standard normal quantile of a log probability.</summary>
    public static double InverseLogPhi(double logP)
    {
        if (logP > 0)
            return double.NaN;
        if (logP > LogOfUpperHalf)
            return -InverseLogPhi(Log1mExp(logP));
        if (!double.IsFinite(logP))
            return logP;

        // log Phi is concave, so Newton's method rises steadily from a start on the left.
        double x = -Math.Sqrt(-2 * logP);
        double step = 1;
        for (int i = 0; i < MaxNewtonSteps && step > QuantileTolerance * (1 + Math.Abs(x)); i++)
        {
            step = (logP - LogPhi(x)) / LogPhiSlope(x);
            x += step;
        }

        return x;
    }

    public static double OwensT(double h, double a)
    {
        if (double.IsNaN(h + a))
            return double.NaN;
        if (Math.Abs(a) <= 1)
        {
            double reach = Math.Min(Math.Abs(a), NegligibleDeviation / Math.Abs(h));
            double area = Quadrature.Integrate(t => Math.Exp(-0.5 * h * h * (1 + t * t)) / (1 + t * t), 0, reach);
            return Math.CopySign(area, a) / (2 * Math.PI);
        }

        // Owen's identity turns a steep slope into its inverse.
        double far = h == 0 ? 0 : Math.Abs(a * h);
        double tail = UpperTail(Math.Abs(h));
        double farTail = UpperTail(far);
        return Math.CopySign(0.5 * (tail + farTail) - tail * farTail - OwensT(far, 1 / Math.Abs(a)), a);
    }

    private static double UpperTail(double z) => 0.5 * Erfc(z * SqrtHalf);

    // exp(z^2) erfc(z), for z at or above zero.
    private static double Erfcx(double z)
    {
        double t = 3 / (3 + z);
        double u = 2 * t - 1;
        double sum = 0;
        foreach (double coefficient in LaneSpecial.ErfcxSeries)
            sum = sum * u + coefficient;
        return t * sum;
    }
}
