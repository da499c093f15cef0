using Sdgm.Inference.Verdict;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Measurement;

/// <summary>Compares the median and the 90% interval of each combination, between a fit and exact chains.</summary>
internal static class JointComparison
{
    private static readonly Summary StandardNormal = new(
        Mean: 0,
        Sd: 1,
        Skewness: 0,
        Q5: -Comparison.SdsInInterval / 2,
        Q50: 0,
        Q95: Comparison.SdsInInterval / 2,
        Mixing: null
    );

    /// <param name="fitted">The fit's draws of the variables' sums.</param>
    /// <param name="sampled">The chains' draws of those, and of the directions.</param>
    /// <param name="chains">How many chains take turns in them.</param>
    public static List<Discrepancy> Between(Combinations fitted, Combinations sampled, int chains)
    {
        List<Discrepancy> found = [];
        int count = sampled.Names.Count;
        for (int sum = 0; sum < count; sum++)
        {
            double[] draws = sampled[sum];
            Summary exact = Summary.OfQuantiles(draws);
            Summary fit = sum < fitted.Names.Count ? Summary.OfQuantiles(fitted[sum]) : StandardNormal;
            if (!(exact.Width > sampled.MinSd(sum)) || !double.IsFinite(exact.Width))
                continue;

            double noise =
                Comparison.NoiseOfMedian / Math.Sqrt(ShortChains.EffectiveDraws(draws, exact, chains, count));
            double shift = (fit.Q50 - exact.Q50) / (exact.Width / Comparison.SdsInInterval);
            double widening = double.IsNaN(fit.Width) ? double.PositiveInfinity : Math.Log(fit.Width / exact.Width);

            bool isShift = Math.Abs(shift) > Math.Abs(widening);
            Statistic statistic = isShift ? Statistic.Median : Statistic.Width;
            found.Add(Discrepancy.Of(sampled.Names[sum], statistic, isShift ? shift : widening, noise, count));
        }

        return found;
    }
}
