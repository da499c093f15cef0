using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;

namespace Sdgm.Inference.Plan;

/// <summary>
/// Tests a sample with chains that use no map. A fit shuns a region that it cannot follow, and its map then puts that
/// region so far out that no chain in the map gets there, and none diverges or disagrees.
/// </summary>
internal static class Scouting
{
    // Enough to find a step size.
    private const int SettlingTransitions = 24;

    // Of each group. A share of a twentieth is then known well enough.
    private const int MaxTransitions = 400;

    /// <summary>The scouts have started at draws of the sample. A third of the work goes on tuning them.</summary>
    public static MissedTail? Run(Job job, Chains scouts, SummarisedDraws sample, double work)
    {
        scouts.Settle(SettlingTransitions);
        while (!scouts.IsWarm && 3 * (scouts.Work + scouts.WorkOfWindow) < work && !job.Context.IsCancelled)
            scouts.WarmUp();

        List<ChainGroup> groups = scouts.Groups.All;
        var coverage = new Coverage(sample, job.Layout.ParameterOutputs, groups.Count * Lanes.Count);
        var outputs = new OutputBatch(job.Models[0], new(job.Context.Seed, RandomPurpose.CheckedQuantities));
        for (int done = 0; done < MaxTransitions && scouts.Work < work && !job.Context.IsCancelled; done++)
        {
            scouts.Advance();
            for (int group = 0; group < groups.Count; group++)
                coverage.Add(group, outputs.At(groups[group].Theta));
        }

        return coverage.Missed();
    }
}
