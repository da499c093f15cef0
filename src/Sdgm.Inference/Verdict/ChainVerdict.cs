using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using static Sdgm.Inference.Verdict.PosteriorVerdict;

namespace Sdgm.Inference.Verdict;

/// <summary>The verdict on exact draws: a function of their measurements alone.</summary>
internal static class ChainVerdict
{
    public const int MinEffectiveDraws = 400;

    // Stan advises this limit, for four chains. Ours is higher by the allowance below, up to the poor limit.
    private const double GoodRhat = 1.01;
    private const double PoorRhat = 1.05;

    // Eight chains that have mixed give an R-hat of about 1 + 8 / ESS, and the largest of many up to 1 + this / ESS.
    private const double RhatNoise = 20;

    // A combination needs only enough to show that it moves as the outputs do.
    private const int MinEffectiveDrawsOfCombination = 100;

    // A sample is poor if this share lies beyond one of its 5% or 95% quantiles.
    private const double PoorMissedShare = 0.15;

    // The standard error of the log of an ESS, times the root of that ESS.
    private const double EssError = 3.5;

    // The standard error of an R-hat, times the ESS.
    private const double RhatError = 4;

    public static List<Finding> Of(ChainMeasurements chains, ModelLayout layout)
    {
        List<Finding> found = [];
        (int draws, int wanted, int divergences, _) = chains;
        if (draws < wanted)
            found.Add(new SamplingInterrupted(draws));
        if (divergences > 0)
            found.Add(new Divergences(divergences, draws, PoorIf(divergences > HighDivergentShare * draws)));

        if (chains.Mixing.Count > 0)
            found.AddRange(OfMixing(chains, layout));
        else if (layout.Dimension > 0)
            found.Add(new TooFewDraws());

        // Trouble with an output says more.
        if (found is [] && OfCombinations(chains.Combinations) is { } slow)
            found.Add(slow);
        if (chains.Missed is { } tail)
            found.Add(
                new MissedRegion(tail.IsUpper, tail.Share, PoorIf(tail.Share > PoorMissedShare))
                {
                    Variable = layout.OutputName(tail.Output),
                }
            );
        return found is [] ? [new ChainsAgree()] : found;
    }

    /// <summary>How many times more effective draws a good verdict needs.</summary>
    public static double Shortfall(ChainMeasurements chains)
    {
        IReadOnlyList<CombinationMixing> sums = chains.Combinations;
        double ofSums = Loops.Max(sums.Count, i => MinEffectiveDrawsOfCombination / sums[i].Mixing.BulkEss);
        return double.MaxNumber(MinEffectiveDraws / MinEss(chains), ofSums);
    }

    private static LowEss? OfCombinations(IReadOnlyList<CombinationMixing> sums)
    {
        double least = Loops.Min(sums.Count, i => sums[i].Mixing.BulkEss);
        if (!(least < MinEffectiveDrawsOfCombination))
            return null;
        Combination slowest = sums.First(each => each.Mixing.BulkEss == least).Combination;
        return new(least) { Variable = slowest.Variable, Combination = slowest.Kind };
    }

    /// <summary>The smallest effective sample size of an output.</summary>
    private static double MinEss(ChainMeasurements chains) =>
        chains.Mixing is []
            ? Lanes.Count
            : Loops.Min(chains.Mixing.Count, i => Judged(chains.Mixing[i]).Mixing.SmallerEss);

    private static IEnumerable<Finding> OfMixing(ChainMeasurements chains, ModelLayout layout)
    {
        List<OutputMixing> judged = chains.Mixing.ConvertAll(Judged);
        double allowedRhat = Math.Min(PoorRhat, GoodRhat + RhatNoise / MinEss(chains));
        if (Worst(judged, layout, mixing => mixing.Rhat - allowedRhat) is { } disputed)
        {
            Grade grade = PoorIf(judged.Exists(each => each.Mixing.Rhat > PoorRhat));
            yield return new HighRhat(disputed.Mixing.Rhat, grade) { Variable = layout.OutputName(disputed.Output) };
        }

        if (Worst(judged, layout, mixing => MinEffectiveDraws - mixing.SmallerEss) is { } slowest)
            yield return new LowEss(slowest.Mixing.SmallerEss) { Variable = layout.OutputName(slowest.Output) };
    }

    /// <summary>
    /// For a thinned variable, the worst of many estimates from few draws is mostly chance, so each loses what that
    /// would add. Its effective draws then count those that were not kept, as the moments do.
    /// </summary>
    private static OutputMixing Judged(OutputMixing measured)
    {
        if (measured.Stride <= 1)
            return measured;
        Mixing kept = measured.Mixing;
        double errorsOfChance = Chance.BeyondTwoErrors(measured.Peers);
        double ess = kept.SmallerEss * Math.Exp(errorsOfChance * EssError / Math.Sqrt(kept.SmallerEss));
        ess *= Math.Sqrt(measured.Stride);
        return measured with { Mixing = new(ess, ess, kept.Rhat - errorsOfChance * RhatError / kept.SmallerEss) };
    }

    /// <summary>The output that is furthest past a limit, a parameter if any is. Null if none is past it.</summary>
    private static OutputMixing? Worst(List<OutputMixing> judged, ModelLayout layout, Func<Mixing, double> excess)
    {
        int parameters = layout.ParameterOutputs;
        List<OutputMixing> past = judged.FindAll(each => excess(each.Mixing) > 0);
        List<OutputMixing> named = past.FindAll(each => each.Output < parameters);
        return (named.Count > 0 ? named : past).MaxBy(each => excess(each.Mixing));
    }
}
