using MathNet.Numerics.Distributions;
using Sdgm.Bench.Known.Truths;
using SdgmLang;

namespace Sdgm.Bench.Known;

/// <summary>Compares estimates with the truth.</summary>
/// <param name="effectiveDraws">How many independent draws the estimates are meant to be worth.</param>
/// <param name="quantities">How many are compared in the case, which share its chance of a false alarm.</param>
internal sealed class Scorer(double effectiveDraws, int quantities)
{
    // The chance that exact draws are called wrong, anywhere in one case.
    private const double FalseAlarmRate = 1e-4;

    // Three quantiles and an sd, each of which may be too high or too low.
    private const int WaysToBeOff = 8;

    // Chains are held to what a good verdict promises. Their own ESS would excuse those that mix badly.
    private const double PromisedEss = 400;

    private const double WidthInSds = 3.29;

    // Past this skewness or this kurtosis an sd is too noisy to compare. Both are an exponential distribution's.
    private const double MaxSkewnessForSd = 2;
    private const double MaxKurtosisForSd = 9;

    // Past this skewness, so are the quantiles.
    private const double MaxSkewness = 6;

    private readonly double chance = FalseAlarmRate / (WaysToBeOff * quantities);

    public static Error Worst(KnownCase known, FitResult fit)
    {
        Dictionary<Contrast, double[]> sums = DrawsOfSums(known, fit);
        Estimate EstimateOf(Contrast contrast) =>
            contrast.IsMarginal ? Estimate.Of(fit[contrast.Name]) : Estimate.Of(sums[contrast]);

        int draws = fit.Draws(known.Posterior.Elements[0]).Length;
        var scorer = new Scorer(fit.IsExact ? Math.Min(draws, PromisedEss) : draws, known.Contrasts.Length);
        return Error.Worst(
            known.Contrasts.SelectMany(each => scorer.Errors(each.Name, EstimateOf(each), known.Posterior.Truth(each)))
        )!;
    }

    /// <summary>The errors that can be measured, given how skewed the truth is. None is put down to chance.</summary>
    public static IEnumerable<Error> Errors(string name, Estimate found, Estimate truth, double skewness)
    {
        if (Math.Abs(skewness) >= MaxSkewness)
            yield break;
        yield return new((found.Q50 - truth.Q50) / (truth.Width / WidthInSds), Figure.Median, name);
        yield return new(Math.Log(found.Width / truth.Width), Figure.Width, name);
        if (Math.Abs(skewness) < MaxSkewnessForSd)
            yield return new(Math.Log(found.Sd / truth.Sd), Figure.Sd, name);
    }

    public IEnumerable<Error> Errors(string name, Estimate found, Reference truth)
    {
        double draws = 1 / (1 / effectiveDraws + 1 / truth.Draws);
        (double Min, double Max) median = RangeOfQuantile(truth, 0.5, draws);
        (double Min, double Max) lower = RangeOfQuantile(truth, Estimate.Tail, draws);
        (double Min, double Max) upper = RangeOfQuantile(truth, 1 - Estimate.Tail, draws);

        // By the delta method.
        double noiseOfLogSd = -Normal.InvCDF(0, 1, chance) * Math.Sqrt((truth.Kurtosis - 1) / (4 * draws));
        bool IsNoise(Error error) =>
            error.Figure switch
            {
                Figure.Median => found.Q50 >= median.Min && found.Q50 <= median.Max,
                Figure.Width => found.Width >= upper.Min - lower.Max && found.Width <= upper.Max - lower.Min,
                _ => truth.Kurtosis >= MaxKurtosisForSd || Math.Abs(error.Size) <= noiseOfLogSd,
            };
        return Errors(name, found, Estimate.Of(truth), truth.Skewness)
            .Select(error => error with { IsNoise = IsNoise(error) });
    }

    private static Dictionary<Contrast, double[]> DrawsOfSums(KnownCase known, FitResult fit)
    {
        Contrast[] sums = [.. known.Contrasts.Where(contrast => !contrast.IsMarginal)];
        double[][] weights = Array.ConvertAll(sums, contrast => contrast.Dense(known.Size));
        int count = fit.Draws(known.Posterior.Elements[0]).Length;
        double[][] totals = Array.ConvertAll(sums, _ => new double[count]);
        for (int element = 0; element < known.Size; element++)
        {
            double[] draws = fit.Draws(known.Posterior.Elements[element]);
            for (int draw = 0; draw < count; draw++)
                draws[draw] = known.Posterior.InContrast(element, draws[draw]);
            for (int sum = 0; sum < sums.Length; sum++)
            {
                if (weights[sum][element] != 0)
                    CSparse.Double.Vector.Axpy(weights[sum][element], draws, totals[sum]);
            }
        }

        return sums.Zip(totals).ToDictionary();
    }

    /// <summary>
    /// Where the quantile of exact draws may fall. The probability below an order statistic has a beta distribution,
    /// whatever the draws' own, so this holds even for a median in the gap between two modes.
    /// </summary>
    private (double Min, double Max) RangeOfQuantile(Reference truth, double probability, double draws)
    {
        double below = probability * (draws + 1);
        double above = (1 - probability) * (draws + 1);
        return (
            truth.Quantile(Beta.InvCDF(below, above, chance)),
            truth.Quantile(Beta.InvCDF(below, above, 1 - chance))
        );
    }
}
