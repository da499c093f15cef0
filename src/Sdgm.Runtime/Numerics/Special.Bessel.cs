using MathNet.Numerics;
using static Sdgm.Runtime.Numerics.ScalarMath;

namespace Sdgm.Runtime.Numerics;

// Bessel functions, and Lambert's W.
internal static partial class Special
{
    // From this multiple of one more than the squared order, four terms of Hankel's expansion are exact.
    private const double HankelFrom = 1e4;

    // A series whose largest term lies further out than this would take too long.
    private const double FurthestPeak = 1e12;
    private const double NegligibleTerm = 1e-18;

    // w exp(w) overflows above the first, and underflows below the second.
    private const double LargestLambert = 710;
    private const double SmallestLambert = -760;

    /// <summary>The log of the modified Bessel function I.</summary>
    public static double LogBesselI(double order, double x)
    {
        if (!(order > -1 && x >= 0) || !double.IsFinite(order))
            return double.NaN;
        if (x == 0)
            return order == 0 ? 0 : -order * double.PositiveInfinity;
        return x > HankelFrom * (1 + order * order) ? LogBesselIByHankel(order, x) : LogBesselIBySeries(order, x);
    }

    public static double BesselJ(double order, double x) =>
        double.IsFinite(x) ? SpecialFunctions.BesselJ(order, x) : double.NaN;

    public static double BesselY(double order, double x) =>
        double.IsFinite(x) ? SpecialFunctions.BesselY(order, x) : double.NaN;

    public static double BesselK(double order, double x) =>
        double.IsFinite(x) ? SpecialFunctions.BesselK(order, x) : double.NaN;

    public static double LambertW0(double x)
    {
        if (x == 0)
            return 0;

        double Excess(double w) => w * Math.Exp(w) - x;
        return x > 0 ? Quadrature.Bisect(Excess, 0, Math.Min(x, LargestLambert)) : Quadrature.Bisect(Excess, -1, x);
    }

    public static double LambertWm1(double x) => Quadrature.Bisect(w => x - w * Math.Exp(w), SmallestLambert, -1);

    private static double LogBesselIByHankel(double order, double x)
    {
        double m = 4 * order * order;
        double r = 1 / (8 * x);
        double laterTerms = -(m - 1) * r * (1 - (m - 9) * r / 2 * (1 - (m - 25) * r / 3));
        return x - HalfLog2Pi - 0.5 * Math.Log(x) + Log1p(laterTerms);
    }

    // Summed outward from the largest term, with each as a share of that one.
    private static double LogBesselIBySeries(double order, double x)
    {
        double quarterSquare = x * x / 4;
        double peak = Math.Max(0, Math.Floor((double.Hypot(order, x) - order) / 2));
        if (peak > FurthestPeak)
            return double.NaN;

        double others = 0;
        double term = 1;
        for (double k = peak + 1; term > NegligibleTerm; k++)
        {
            term *= quarterSquare / (k * (k + order));
            others += term;
        }

        term = 1;
        for (double k = peak; k > 0 && term > NegligibleTerm; k--)
        {
            term *= k * (k + order) / quarterSquare;
            others += term;
        }

        double logPeak = (2 * peak + order) * Math.Log(x / 2) - Lgamma(peak + 1) - Lgamma(peak + order + 1);
        return logPeak + Log1p(others);
    }
}
