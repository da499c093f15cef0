using static Sdgm.Runtime.ScalarMath;
using static Sdgm.Runtime.Special;

namespace Sdgm.Runtime;

/// <summary>Distribution functions on the log scale. MathNet has only probabilities, which underflow.</summary>
internal static class Tails
{
    // The terms needed grow as the root of the shape. Past this many, the answer is NaN.
    private const int MostTerms = 1_000_000;
    private const double NegligibleShare = 1e-17;

    // Wide enough to bracket a beta quantile with tiny shapes.
    private const double WidestLogOdds = 1e6;

    public static double LogGammaP(double shape, double x)
    {
        if (!(shape > 0 && x >= 0))
            return double.NaN;
        return x < shape + 1 ? LogGammaSeries(shape, x) : Log1mExp(LogGammaFraction(shape, x));
    }

    public static double LogGammaQ(double shape, double x)
    {
        if (!(shape > 0 && x >= 0))
            return double.NaN;
        return x < shape + 1 ? Log1mExp(LogGammaSeries(shape, x)) : LogGammaFraction(shape, x);
    }

    /// <summary>The log of the regularised incomplete beta function. With log odds, 1 - x is exact too.</summary>
    public static double LogBetaCdf(double a, double b, double logOdds)
    {
        if (!(a > 0 && b > 0) || double.IsNaN(logOdds))
            return double.NaN;

        bool isInLowerPart = logOdds < Math.Log((a + 1) / (b + 1));
        return isInLowerPart ? LogBetaFraction(a, b, logOdds) : Log1mExp(LogBetaFraction(b, a, -logOdds));
    }

    public static double InverseBetaCdf(double a, double b, double p)
    {
        if (p is 0 or 1)
            return p;

        double logOdds = Quadrature.Bisect(x => LogBetaCdf(a, b, x) - Math.Log(p), -WidestLogOdds, WidestLogOdds);
        return Logistic(logOdds, Decay(logOdds));
    }

    public static double LogStudentCdf(double freedom, double t)
    {
        double logOdds = Math.Log(freedom) - 2 * Math.Log(Math.Abs(t));
        double tail = LogBetaCdf(freedom / 2, 0.5, logOdds) - Math.Log(2);
        return t < 0 ? tail : Log1mExp(tail);
    }

    public static double LogSkewNormalCdf(double skew, double z)
    {
        if (double.IsInfinity(z))
            return Math.Min(z, 0);

        double LogDensity(double t) => Math.Log(2) - HalfLog2Pi - 0.5 * t * t + LogPhi(skew * t);

        // Always integrate the tail that falls away from z, which is the small one.
        double slope = -z + skew * LogPhiSlope(skew * z);
        double direction = slope > 0 ? -1 : 1;
        double firstWidth = 1 / (1 + Math.Abs(slope) + Math.Abs(skew));
        double tail = Quadrature.LogIntegralFromPeak(t => LogDensity(z + direction * t), firstWidth, double.MaxValue);
        return slope > 0 ? tail : Log1mExp(tail);
    }

    /// <summary>The log probability of the angles from -pi to the given one, about a mean of zero.</summary>
    public static double LogVonMisesCdf(double concentration, double angle)
    {
        double start = Math.Abs(angle);
        if (start >= Math.PI)
            return angle < 0 ? double.NegativeInfinity : 0;

        double LogKernel(double t) => concentration * Math.Cos(start + t);

        double logArea = Quadrature.LogIntegralFromPeak(LogKernel, 1 / (1 + Math.Abs(concentration)), Math.PI - start);
        double tail = logArea - 2 * HalfLog2Pi - LogBesselI(0, Math.Abs(concentration));
        return angle < 0 ? tail : Log1mExp(tail);
    }

    // These slopes have no closed form.
    public static double LogGammaPByShape(double shape, double x) =>
        Quadrature.Slope(s => LogGammaP(s, x), shape, ShapeScale(shape));

    public static double LogGammaQByShape(double shape, double x) =>
        Quadrature.Slope(s => LogGammaQ(s, x), shape, ShapeScale(shape));

    public static double LogBetaCdfByA(double a, double b, double logOdds) =>
        Quadrature.Slope(s => LogBetaCdf(s, b, logOdds), a, ShapeScale(a));

    public static double LogBetaCdfByB(double a, double b, double logOdds) =>
        Quadrature.Slope(s => LogBetaCdf(a, s, logOdds), b, ShapeScale(b));

    public static double LogStudentCdfByFreedom(double freedom, double t) =>
        Quadrature.Slope(s => LogStudentCdf(s, t), freedom, freedom);

    public static double LogVonMisesCdfByConcentration(double concentration, double angle) =>
        Quadrature.Slope(s => LogVonMisesCdf(s, angle), concentration, 1);

    public static double LogBesselIByOrder(double order, double x) => Quadrature.Slope(s => LogBesselI(s, x), order, 1);

    public static double Tetragamma(double x)
    {
        double distanceToPole = x > 0 ? x : Math.Abs(x - Math.Round(x));
        return Quadrature.Slope(Trigamma, x, distanceToPole);
    }

    private static double ShapeScale(double shape) => Math.Min(shape, Math.Sqrt(shape));

    private static double LogGammaSeries(double shape, double x)
    {
        double term = 1;
        double sum = 1;
        for (int n = 1; n < MostTerms && term > NegligibleShare * sum; n++)
        {
            term *= x / (shape + n);
            sum += term;
        }

        if (term > NegligibleShare * sum)
            return double.NaN;
        return Math.Min(0, shape * Math.Log(x) - x - Lgamma(shape + 1) + Math.Log(sum));
    }

    private static double LogGammaFraction(double shape, double x)
    {
        if (double.IsPositiveInfinity(x))
            return double.NegativeInfinity;

        var fraction = new ContinuedFraction(x + 1 - shape);
        for (int n = 1; n < MostTerms; n++)
        {
            bool hasConverged = fraction.Extend(n * (shape - n), x + 1 - shape + 2 * n);
            if (hasConverged)
                return shape * Math.Log(x) - x - Lgamma(shape) - Math.Log(fraction.Value);
        }

        return double.NaN;
    }

    private static double LogBetaFraction(double a, double b, double logOdds)
    {
        double decay = Decay(logOdds);
        double x = Logistic(logOdds, decay);
        double logPowers = -a * Softplus(-logOdds, decay) - b * Softplus(logOdds, decay);
        double logFront = logPowers + Lgamma(a + b) - Lgamma(a + 1) - Lgamma(b);

        var fraction = new ContinuedFraction(1);
        for (int m = 0; m < MostTerms; m++)
        {
            double odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1));
            double even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2));
            bool oddChangesNothing = fraction.Extend(odd, 1);
            bool evenChangesNothing = fraction.Extend(even, 1);
            if (oddChangesNothing && evenChangesNothing)
                return Math.Min(0, logFront - Math.Log(fraction.Value));
        }

        return double.NaN;
    }
}
