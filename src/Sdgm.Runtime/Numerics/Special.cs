using MathNet.Numerics;
using static Sdgm.Runtime.ScalarMath;

namespace Sdgm.Runtime;

/// <summary>Special functions of one draw. None throws: outside its domain each gives NaN.</summary>
internal static class Special
{
    public const double HalfLog2Pi = 0.9189385332046728;
    public const double InverseSqrt2Pi = 0.3989422804014327;
    public const double SqrtHalf = 0.7071067811865476;

    public static double Lgamma(double x)
    {
        if (x is 1 or 2)
            return 0;
        if (!double.IsFinite(x))
            return Math.Abs(x);
        if (x >= 0.5)
            return SpecialFunctions.GammaLn(x);
        return x == Math.Floor(x)
            ? double.PositiveInfinity
            : Math.Log(Math.PI / Math.Abs(double.SinPi(x))) - Lgamma(1 - x);
    }

    public static double Tgamma(double x) =>
        double.IsInteger(x) && x is > 0 and < 172 ? SpecialFunctions.Factorial((int)x - 1) : SpecialFunctions.Gamma(x);

    public static double Digamma(double x)
    {
        if (!(x > 0))
            return x == Math.Floor(x) || double.IsNaN(x) ? double.NaN : Digamma(1 - x) - Math.PI / double.TanPi(x);
        double shift = 0;
        for (; x < 12; x++)
            shift += 1 / x;
        double w = 1 / (x * x);
        return Math.Log(x)
            - 0.5 / x
            - w * (1.0 / 12 - w * (1.0 / 120 - w * (1.0 / 252 - w * (1.0 / 240 - w * (1.0 / 132 - w * 691 / 32760)))))
            - shift;
    }

    public static double Trigamma(double x)
    {
        if (!(x > 0))
            return double.IsNaN(x) ? x : Math.Pow(Math.PI / double.SinPi(x), 2) - Trigamma(1 - x);
        double shift = 0;
        for (; x < 16; x++)
            shift += 1 / (x * x);
        double w = 1 / (x * x);
        return shift + w / 2 + (1 + w * (1.0 / 6 - w * (1.0 / 30 - w * (1.0 / 42 - w * (1.0 / 30 - w * 5 / 66))))) / x;
    }

    public static double Erf(double x)
    {
        if (!(Math.Abs(x) < 0.5))
            return Math.CopySign(1 - Erfc(Math.Abs(x)), x);
        double term = x,
            sum = x;
        for (int n = 1; n < 14; n++)
        {
            term *= -x * x / n;
            sum += term / (2 * n + 1);
        }

        return 2 / Math.Sqrt(Math.PI) * sum;
    }

    public static double Erfc(double x) => x < 0 ? 2 - Erfc(-x) : Erfcx(x) * Math.Exp(-x * x);

    public static double LogPhi(double x) =>
        x < 0 ? Math.Log(0.5 * Erfcx(-x * SqrtHalf)) - 0.5 * x * x : Log1p(-0.5 * Erfc(x * SqrtHalf));

    public static double LogPhiSlope(double x) =>
        x < 0 ? 2 * InverseSqrt2Pi / Erfcx(-x * SqrtHalf) : InverseSqrt2Pi * Math.Exp(-0.5 * x * x - LogPhi(x));

    public static double InversePhi(double p) => p > 0.5 ? -InverseLogPhi(Log1p(-p)) : InverseLogPhi(Math.Log(p));

    /// <summary>The standard normal quantile of a log probability.</summary>
    public static double InverseLogPhi(double logP)
    {
        if (logP > -0.69)
            return logP > 0 ? double.NaN : -InverseLogPhi(Log1mExp(logP));
        if (!double.IsFinite(logP))
            return logP;

        // log Phi is concave, so Newton's method rises steadily from a start on the left.
        double x = -Math.Sqrt(-2 * logP),
            step = 1;
        for (int i = 0; i < 50 && step > 1e-10 * (1 + Math.Abs(x)); i++)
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
            double reach = Math.Min(Math.Abs(a), 9 / Math.Abs(h));
            double area = Quadrature.Integrate(t => Math.Exp(-0.5 * h * h * (1 + t * t)) / (1 + t * t), 0, reach);
            return Math.CopySign(area, a) / (2 * Math.PI);
        }

        double far = h == 0 ? 0 : Math.Abs(a * h),
            tail = 0.5 * Erfc(Math.Abs(h) * SqrtHalf),
            farTail = 0.5 * Erfc(far * SqrtHalf);
        return Math.CopySign(0.5 * (tail + farTail) - tail * farTail - OwensT(far, 1 / Math.Abs(a)), a);
    }

    /// <summary>The log of the modified Bessel function I, summed outward from the series' largest term.</summary>
    public static double LogBesselI(double order, double x)
    {
        if (!(order > -1 && x >= 0) || !double.IsFinite(order))
            return double.NaN;
        if (x == 0)
            return order == 0 ? 0 : -order * double.PositiveInfinity;
        if (x > 1e4 * (1 + order * order))
        {
            double m = 4 * order * order,
                r = 1 / (8 * x);
            return x
                - HalfLog2Pi
                - 0.5 * Math.Log(x)
                + Log1p(-(m - 1) * r * (1 - (m - 9) * r / 2 * (1 - (m - 25) * r / 3)));
        }

        double quarter = x * x / 4,
            peak = Math.Max(0, Math.Floor((double.Hypot(order, x) - order) / 2)),
            sum = 0;
        if (peak > 1e12)
            return double.NaN;
        for (double k = peak + 1, term = 1; term > 1e-18; k++)
            sum += term *= quarter / (k * (k + order));
        for (double k = peak, term = 1; k > 0 && term > 1e-18; k--)
            sum += term *= k * (k + order) / quarter;
        return (2 * peak + order) * Math.Log(x / 2) - Lgamma(peak + 1) - Lgamma(peak + order + 1) + Log1p(sum);
    }

    public static double BesselJ(double order, double x) =>
        double.IsFinite(x) ? SpecialFunctions.BesselJ(order, x) : double.NaN;

    public static double BesselY(double order, double x) =>
        double.IsFinite(x) ? SpecialFunctions.BesselY(order, x) : double.NaN;

    public static double BesselK(double order, double x) =>
        double.IsFinite(x) ? SpecialFunctions.BesselK(order, x) : double.NaN;

    public static double LambertW0(double x) =>
        x == 0 ? 0 : Quadrature.Bisect(w => w * Math.Exp(w) - x, x > 0 ? 0 : -1, x > 0 ? Math.Min(x, 710) : x);

    public static double LambertWm1(double x) => Quadrature.Bisect(w => x - w * Math.Exp(w), -760, -1);

    // exp(z^2) erfc(z), for z at or above zero.
    private static double Erfcx(double z)
    {
        double t = 3 / (3 + z),
            u = 2 * t - 1,
            sum = 0;
        foreach (double coefficient in LaneSpecial.ErfcxSeries)
            sum = sum * u + coefficient;
        return t * sum;
    }
}
