using MathNet.Numerics.Integration;

namespace Sdgm.Runtime.Numerics;

/// <summary>Integrals, roots and slopes of smooth scalar functions.</summary>
internal static class Quadrature
{
    // Enough for full precision on a panel over which the function changes by a few factors of e.
    private const int Nodes = 32;

    // What lies this far below the peak, in the log, is lost in rounding.
    private const double NegligibleDrop = 45;

    // Balances the rounding of a sixth-order difference against its truncation.
    private const double StepsPerScale = 256;

    private static readonly GaussLegendreRule Rule = new(0, 1, Nodes);

    public static double Integrate(Func<double, double> function, double from, double to)
    {
        double sum = 0;
        for (int i = 0; i < Rule.Order; i++)
            sum += Rule.GetWeight(i) * function(from + (to - from) * Rule.GetAbscissa(i));
        return sum * (to - from);
    }

    /// <summary>The log of the integral from 0 of a function that starts at its peak. Panels double in width.</summary>
    public static double LogIntegralFromPeak(Func<double, double> logFunction, double firstWidth, double limit)
    {
        double peak = logFunction(0);
        if (!double.IsFinite(peak) || !(firstWidth > 0))
            return peak;

        double sum = 0;
        double from = 0;
        for (double to = firstWidth; from < limit && logFunction(from) > peak - NegligibleDrop; to *= 2)
        {
            sum += Integrate(t => Math.Exp(logFunction(t) - peak), from, Math.Min(to, limit));
            from = to;
        }

        return peak + Math.Log(sum);
    }

    /// <summary>The root of a rising function, to the last bit, or NaN if the interval holds none.</summary>
    public static double Bisect(Func<double, double> rising, double low, double high)
    {
        if (!(rising(low) <= 0 && rising(high) >= 0))
            return double.NaN;

        for (double middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2)
        {
            if (rising(middle) < 0)
                low = middle;
            else
                high = middle;
        }

        return high;
    }

    /// <summary>
    /// A sixth-order central difference, good to about 1e-11 if the function changes over that scale.
    /// </summary>
    public static double Slope(Func<double, double> function, double x, double scale)
    {
        double step = scale / StepsPerScale;
        double Rise(int steps) => function(x + steps * step) - function(x - steps * step);
        return (45 * Rise(1) - 9 * Rise(2) + Rise(3)) / (60 * step);
    }
}
