using MathNet.Numerics.Integration;

namespace Sdgm.Runtime;

/// <summary>Integrals, roots and slopes of smooth scalar functions.</summary>
internal static class Quadrature
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 32);

    public static double Integrate(Func<double, double> function, double from, double to)
    {
        double sum = 0;
        for (int i = 0; i < Rule.Order; i++)
            sum += Rule.GetWeight(i) * function(from + (to - from) * Rule.GetAbscissa(i));
        return sum * (to - from);
    }

    /// <summary>The log of the integral from 0 to the limit of a function that starts at its peak, over panels that double in width.</summary>
    public static double LogIntegralFromPeak(Func<double, double> logFunction, double firstWidth, double limit)
    {
        double peak = logFunction(0),
            sum = 0;
        if (!double.IsFinite(peak) || !(firstWidth > 0))
            return peak;
        for (double from = 0, to = firstWidth; from < limit && logFunction(from) > peak - 45; from = to, to *= 2)
            sum += Integrate(t => Math.Exp(logFunction(t) - peak), from, Math.Min(to, limit));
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

    /// <summary>A sixth-order central difference, good to about 1e-11 when the function changes over the given scale.</summary>
    public static double Slope(Func<double, double> function, double x, double scale)
    {
        double h = scale / 256;
        double Span(int steps) => function(x + steps * h) - function(x - steps * h);
        return (45 * Span(1) - 9 * Span(2) + Span(3)) / (60 * h);
    }
}
