using Sdgm.Runtime;

namespace Sdgm.Results.Statistics;

/// <summary>k-hat, with the rules and constants of R's loo (Vehtari, Simpson, Gelman, Yao and Gabry, 2024).</summary>
internal static class ParetoTail
{
    private const int ShortestTail = 5;
    private const int SmallestGrid = 30;

    // The estimate is drawn towards one half, as if by this many more draws.
    private const int PriorDraws = 10;

    // Log weights that differ by less than this differ only by rounding, and have no tail at all.
    private const double MinRange = 1e-9;

    public static double Shape(IReadOnlyList<double> logWeights) =>
        Smooth(Ordering.Sorted(Loops.Numbers(logWeights.Count, i => logWeights[i])));

    /// <summary>
    /// Replaces the largest of some log weights, in rising order, by quantiles of their tail. Gives its shape.
    /// </summary>
    public static double Smooth(double[] sorted)
    {
        int count = (int)Math.Ceiling(Math.Min(0.2 * sorted.Length, 3 * Math.Sqrt(sorted.Length)));
        if (count < ShortestTail)
            return double.PositiveInfinity;

        double largest = sorted[^1];
        double logCutoff = sorted[^(count + 1)];
        if (largest - logCutoff < MinRange)
            return 0;

        double cutoff = Math.Exp(logCutoff - largest);
        double[] excesses = Loops.Numbers(count, i => Math.Exp(sorted[^(count - i)] - largest) - cutoff);
        (double estimate, double scale) = ZhangStephens(excesses);
        double shape = (estimate * count + 0.5 * PriorDraws) / (count + PriorDraws);
        if (double.IsNaN(shape))
            return double.PositiveInfinity;

        for (int i = 0; i < count; i++)
        {
            double quantile = scale * ScalarMath.Expm1(-shape * ScalarMath.Log1p(-(i + 0.5) / count)) / shape;
            sorted[^(count - i)] = largest + Math.Min(0, Math.Log(quantile + cutoff));
        }

        return shape;
    }

    /// <summary>Zhang and Stephens's (2009) fit to a generalised Pareto sample, which is in rising order.</summary>
    private static (double Shape, double Scale) ZhangStephens(double[] sample)
    {
        int count = sample.Length;
        double ShapeAt(double rate) => Loops.Sum(count, i => ScalarMath.Log1p(-rate * sample[i])) / count;
        double ProfileLikelihood(double rate)
        {
            double shape = ShapeAt(rate);
            return count * (Math.Log(-rate / shape) - shape - 1);
        }

        int grid = SmallestGrid + (int)Math.Sqrt(count);
        double quartile = sample[(int)(count / 4.0 + 0.5) - 1];
        double[] rates = Loops.Numbers(grid, j => 1 / sample[^1] + (1 - Math.Sqrt(grid / (j + 0.5))) / (3 * quartile));
        double[] profile = Loops.Numbers(grid, j => ProfileLikelihood(rates[j]));
        double peak = Loops.Max(grid, j => profile[j]);
        double[] weights = Loops.Numbers(grid, j => Math.Exp(profile[j] - peak));
        double meanRate = Dense.Dot(rates, weights) / Loops.Sum(grid, j => weights[j]);
        return (ShapeAt(meanRate), -ShapeAt(meanRate) / meanRate);
    }
}
