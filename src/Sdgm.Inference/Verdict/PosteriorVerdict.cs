using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Verdict;

/// <summary>The findings that hold however the draws are made. docs/method.md states every verdict's limits.</summary>
internal static class PosteriorVerdict
{
    /// <summary>Fewer divergent trajectories than this share are common in a short run of a sound model.</summary>
    public const double HighDivergentShare = 0.02;

    /// <summary>Names the first reachable mode that the draws have neglected.</summary>
    public static IEnumerable<Finding> OfVisits(List<RivalVisits> visits, ModelLayout layout)
    {
        if (visits.Find(rival => rival.Share < rival.MinShare) is not { } neglected)
            return [];
        Finding found = neglected.Symmetry ?? (Finding)new UnvisitedRegion(neglected.Share);
        return [found with { Variable = layout.CoordinateName(neglected.Coordinate) }];
    }

    /// <summary>The sampler mends a fit that has not converged, but nothing mends an improper posterior.</summary>
    public static IEnumerable<Finding> OfPropriety(Optimisation optimisation, ModelLayout layout) =>
        optimisation is { Ending: Ending.RanAway, DriftingCoordinate: { } coordinate }
            ? [new Improper { Variable = layout.CoordinateName(coordinate) }]
            : [];

    public static IEnumerable<Finding> OfTable(DrawTable table)
    {
        if (table.FirstRejection is { } rejection)
            yield return new FailedOutputs(table.Rejected, table.Count, rejection);
        if (table.ThinnedVariables.Select(variable => variable.Name).ToList() is [_, ..] names)
            yield return new ThinnedVariables(names);
    }

    public static Grade PoorIf(bool isPoor) => isPoor ? Grade.Poor : Grade.Approximate;
}
