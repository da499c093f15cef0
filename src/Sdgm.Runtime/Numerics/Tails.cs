using static Sdgm.Runtime.Numerics.ScalarMath;
using static Sdgm.Runtime.Numerics.Special;

namespace Sdgm.Runtime.Numerics;

/// <summary>Distribution functions on the log scale. MathNet has only probabilities, which underflow.</summary>
internal static class Tails
{
    // The terms needed grow as the root of the shape. Past this many, the answer is NaN.
    private const int MaxTerms = 1_000_000;
    private const double NegligibleShare = 1e-17;

    // From this shape a saddlepoint approximation, whose error falls as one over the shape, is the more accurate.
    private const double HugeShape = 1e9;

    // Below this shape a lower tail is so near one that the upper tail needs a series for what is missing from it.
    private const double TinyShape = 1e-3;

    // Closer than this to the mean, relatively, its correction is taken at its limit.
    private const double NearMean = 1e-6;

    // Wide enough to bracket a beta quantile with tiny shapes.
    private const double WidestLogOdds = 1e6;

    public static double LogGammaP(double shape, double x)
    {
        if (!(shape > 0 && x >= 0))
            return double.NaN;
        if (shape > HugeShape)
            return LogPhi(GammaDeviate(shape, x));
        return x < shape + 1 ? LogGammaSeries(shape, x) : Log1mExp(LogGammaFraction(shape, x));
    }

    public static double LogGammaQ(double shape, double x)
    {
        if (!(shape > 0 && x >= 0))
            return double.NaN;
        if (shape > HugeShape)
            return LogPhi(-GammaDeviate(shape, x));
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
        Quadrature.Slope(s => LogBetaCdf(s, b, logOdds), a, BetaShapeScale(a, b));

    public static double LogBetaCdfByB(double a, double b, double logOdds) =>
        Quadrature.Slope(s => LogBetaCdf(a, s, logOdds), b, BetaShapeScale(b, a));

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

    // The log odds have a mean near log(shape / other), and a variance near 1 / shape + 1 / other.
    private static double BetaShapeScale(double shape, double other) =>
        shape * Math.Min(1, Math.Sqrt(1 / shape + 1 / other));

    /// <summary>The normal deviate with the same tails: Barndorff-Nielsen's r*.</summary>
    private static double GammaDeviate(double shape, double x)
    {
        double gap = x - shape;
        if (x == 0 || double.IsInfinity(x))
            return double.PositiveInfinity * gap;
        double signedRoot = Math.CopySign(Math.Sqrt(2 * SaddlePoint.Deviance(shape, -gap, Math.Log(x))), gap);
        if (Math.Abs(gap) < NearMean * shape)
            return signedRoot + 1 / (3 * Math.Sqrt(shape));
        return signedRoot + Math.Log(gap / Math.Sqrt(shape) / signedRoot) / signedRoot;
    }

    /// <summary>lgamma(x + step) - lgamma(x) for x of one or more, by Gauss's rule of two points.</summary>
    private static double LgammaOverTinyStep(double x, double step)
    {
        double offset = step / (2 * Math.Sqrt(3));
        return step / 2 * (Digamma(x + step / 2 - offset) + Digamma(x + step / 2 + offset));
    }

    /// <summary>log(1 + shape * sum(term(n) / (shape + n))) over n from one, given each term over the last.</summary>
    private static double LogTinyShapeSeries(double shape, Func<int, double> ratio)
    {
        double term = 1;
        double sum = 0;
        for (int n = 1; n < MaxTerms && Math.Abs(term) > NegligibleShare; n++)
        {
            term *= ratio(n);
            sum += term / (shape + n);
        }

        return Log1p(shape * sum);
    }

    private static double LogGammaPOfTinyShape(double shape, double x) =>
        shape * Math.Log(x) - LgammaOverTinyStep(1, shape) + LogTinyShapeSeries(shape, n => -x / n);

    private static double LogBetaCdfOfTinyShape(double a, double b, double logOdds)
    {
        double decay = Decay(logOdds);
        double x = Logistic(logOdds, decay);
        double logConstant = LgammaOverTinyStep(1 + b, a) - Log1p(a / b) - LgammaOverTinyStep(1, a);
        return logConstant - a * Softplus(-logOdds, decay) + LogTinyShapeSeries(a, n => (n - b) * x / n);
    }

    private static double LogGammaSeries(double shape, double x)
    {
        if (shape < TinyShape)
            return LogGammaPOfTinyShape(shape, x);

        double term = 1;
        double sum = 1;
        for (int n = 1; n < MaxTerms && term > NegligibleShare * sum; n++)
        {
            term *= x / (shape + n);
            sum += term;
        }

        if (term > NegligibleShare * sum)
            return double.NaN;
        return Math.Min(0, SaddlePoint.LogGammaKernel(shape, x) + Math.Log(sum) - Math.Log(shape));
    }

    private static double LogGammaFraction(double shape, double x)
    {
        if (double.IsPositiveInfinity(x))
            return double.NegativeInfinity;

        var fraction = new ContinuedFraction(x + 1 - shape);
        for (int n = 1; n < MaxTerms; n++)
        {
            bool hasConverged = fraction.Extend(n * (shape - n), x + 1 - shape + 2 * n);
            if (hasConverged)
                return SaddlePoint.LogGammaKernel(shape, x) - Math.Log(fraction.Value);
        }

        return double.NaN;
    }

    // DiDonato and Morris's (1992) form, which has no 1 - x to cancel when a is large.
    private static double LogBetaFraction(double a, double b, double logOdds)
    {
        if (a < TinyShape)
            return LogBetaCdfOfTinyShape(a, b, logOdds);

        double decay = Decay(logOdds);
        double x = Logistic(logOdds, decay);
        double y = Logistic(-logOdds, decay);
        double gap = a * y - b * x;

        var fraction = new ContinuedFraction(a / (a + 1) * (gap + 1));
        for (int m = 1; m < MaxTerms; m++)
        {
            double middle = a + (2 * m - 1);
            double shared = m * ((b - m) * x / middle);
            double numerator = (a + (m - 1)) / middle * ((a + b + (m - 1)) * x) * shared;
            double denominator = m + shared + (a + m) / (middle + 2) * (gap + 1 + m * (1 + y));
            if (fraction.Extend(numerator, denominator))
                return Math.Min(0, SaddlePoint.LogBetaKernel(a, b, logOdds) - Math.Log(fraction.Value));
        }

        return double.NaN;
    }
}
