using static Sdgm.Runtime.ScalarMath;
using static Sdgm.Runtime.Special;

namespace Sdgm.Runtime;

/// <summary>Distribution functions on the log scale. MathNet has them only as probabilities, which underflow in the tails.</summary>
internal static class Tails
{
    private const int MostTerms = 1_000_000;

    public static double LogGammaP(double shape, double x) =>
        !(shape > 0 && x >= 0) ? double.NaN
        : x < shape + 1 ? LogGammaSeries(shape, x)
        : Log1mExp(LogGammaFraction(shape, x));

    public static double LogGammaQ(double shape, double x) =>
        !(shape > 0 && x >= 0) ? double.NaN
        : x < shape + 1 ? Log1mExp(LogGammaSeries(shape, x))
        : LogGammaFraction(shape, x);

    /// <summary>The log of the regularised incomplete beta function, at the x whose log odds are given, so that 1 - x is exact too.</summary>
    public static double LogBetaCdf(double a, double b, double logOdds)
    {
        if (!(a > 0 && b > 0) || double.IsNaN(logOdds))
            return double.NaN;
        return logOdds < Math.Log((a + 1) / (b + 1))
            ? LogBetaFraction(a, b, logOdds)
            : Log1mExp(LogBetaFraction(b, a, -logOdds));
    }

    public static double InverseBetaCdf(double a, double b, double p)
    {
        if (p is 0 or 1)
            return p;
        double logOdds = Quadrature.Bisect(x => LogBetaCdf(a, b, x) - Math.Log(p), -1e6, 1e6);
        return Logistic(logOdds, Decay(logOdds));
    }

    public static double LogStudentCdf(double freedom, double t)
    {
        double tail = LogBetaCdf(freedom / 2, 0.5, Math.Log(freedom) - 2 * Math.Log(Math.Abs(t))) - Math.Log(2);
        return t < 0 ? tail : Log1mExp(tail);
    }

    public static double LogSkewNormalCdf(double skew, double z)
    {
        if (double.IsInfinity(z))
            return Math.Min(z, 0);
        double slope = -z + skew * LogPhiSlope(skew * z);

        // Always integrate the tail that falls away from z, which is the small one.
        double direction = slope > 0 ? -1 : 1;
        double LogDensity(double t) => Math.Log(2) - HalfLog2Pi - 0.5 * t * t + LogPhi(skew * t);
        double tail = Quadrature.LogIntegralFromPeak(
            t => LogDensity(z + direction * t),
            1 / (1 + Math.Abs(slope) + Math.Abs(skew)),
            double.MaxValue
        );
        return slope > 0 ? tail : Log1mExp(tail);
    }

    /// <summary>The log probability of the angles from -pi to the given one, about a mean of zero.</summary>
    public static double LogVonMisesCdf(double concentration, double angle)
    {
        if (Math.Abs(angle) >= Math.PI)
            return angle < 0 ? double.NegativeInfinity : 0;
        double start = Math.Abs(angle);
        double tail =
            Quadrature.LogIntegralFromPeak(
                t => concentration * Math.Cos(start + t),
                1 / (1 + Math.Abs(concentration)),
                Math.PI - start
            )
            - 2 * HalfLog2Pi
            - LogBesselI(0, Math.Abs(concentration));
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

    public static double Tetragamma(double x) => Quadrature.Slope(Trigamma, x, x > 0 ? x : Math.Abs(x - Math.Round(x)));

    private static double ShapeScale(double shape) => Math.Min(shape, Math.Sqrt(shape));

    private static double LogGammaSeries(double shape, double x)
    {
        double term = 1,
            sum = 1;
        for (int n = 1; n < MostTerms && term > 1e-17 * sum; n++)
            sum += term *= x / (shape + n);
        return term > 1e-17 * sum
            ? double.NaN
            : Math.Min(0, shape * Math.Log(x) - x - Lgamma(shape + 1) + Math.Log(sum));
    }

    private static double LogGammaFraction(double shape, double x)
    {
        if (double.IsPositiveInfinity(x))
            return double.NegativeInfinity;
        var fraction = new ContinuedFraction(x + 1 - shape);
        for (int n = 1; n < MostTerms; n++)
        {
            if (fraction.Extend(n * (shape - n), x + 1 - shape + 2 * n))
                return shape * Math.Log(x) - x - Lgamma(shape) - Math.Log(fraction.Value);
        }

        return double.NaN;
    }

    private static double LogBetaFraction(double a, double b, double logOdds)
    {
        double decay = Decay(logOdds),
            x = Logistic(logOdds, decay);
        double front =
            -a * Softplus(-logOdds, decay) - b * Softplus(logOdds, decay) + Lgamma(a + b) - Lgamma(a + 1) - Lgamma(b);
        var fraction = new ContinuedFraction(1);
        for (int m = 0; m < MostTerms; m++)
        {
            bool settled =
                fraction.Extend(-(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)), 1)
                & fraction.Extend((m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2)), 1);
            if (settled)
                return Math.Min(0, front - Math.Log(fraction.Value));
        }

        return double.NaN;
    }

    /// <summary>Lentz's evaluation of first + a1 / (b1 + a2 / (b2 + ...)).</summary>
    private struct ContinuedFraction(double first)
    {
        private double upper = first,
            lower;

        public double Value { get; private set; } = first;

        /// <summary>Adds a level, and says whether that changed nothing.</summary>
        public bool Extend(double a, double b)
        {
            lower = 1 / NotZero(b + a * lower);
            upper = NotZero(b + a / upper);
            Value *= upper * lower;
            return !(Math.Abs(upper * lower - 1) > 5e-16);
        }

        private static double NotZero(double x) => x == 0 ? 1e-300 : x;
    }
}
