using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Verdict;

/// <summary>The findings that hold however the draws are made. docs/method.md states every verdict's limits.</summary>
internal static class PosteriorVerdict
{
    /// <summary>Fewer divergent trajectories than this share are common in a short run of a sound model.</summary>
    public const double HighDivergentShare = 0.02;

    /// <param name="rivalCoordinate">What sets a separate mode of like weight apart, if there is one.</param>
    /// <param name="layout">Names it.</param>
    public static IEnumerable<Finding> OfModes(int? rivalCoordinate, ModelLayout layout) =>
        rivalCoordinate is { } rival ? [new SeparateModes { Variable = layout.CoordinateName(rival) }] : [];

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
