namespace Sdgm.Results.Verdicts;

// Findings on an approximation.

/// <summary>What is compared between a fit and exact draws.</summary>
internal enum Statistic
{
    Median,

    /// <summary>Of the 90% interval.</summary>
    Width,
    Mean,
    Sd,
}

/// <summary>A weighted sum of a variable's elements.</summary>
internal enum CombinationKind
{
    Total,

    /// <summary>The first half less the second.</summary>
    Halves,

    /// <summary>Each odd element less the next.</summary>
    Neighbours,
    RandomSigns,

    /// <summary>
    /// One of the flattest or stiffest directions of all the parameters, which this variable holds most of.
    /// </summary>
    Direction,
}

/// <summary>Exact chains ran long enough to show a discrepancy, and found none.</summary>
internal sealed record FitAgrees() : Finding("fit_agrees", Grade.Good);

/// <summary>The optimiser was cancelled.</summary>
internal sealed record FitInterrupted(int Iterations) : Finding("fit_interrupted", Grade.Poor);

/// <summary>Even short steps made the fit worse.</summary>
internal sealed record UnstableFit() : Finding("unstable_fit", Grade.Poor)
{
    public override bool BetterFitMayHelp => true;
}

/// <summary>The optimiser reached its cap. The variable, if any, was still drifting.</summary>
internal sealed record NotConverged(int Iterations) : Finding("not_converged", Grade.Poor)
{
    public override bool BetterFitMayHelp => true;
}

/// <summary>A share of the fit lies where the model has no density.</summary>
internal sealed record NoDensity(double Share, Rejection? Last, Grade Grade) : Finding("no_density", Grade);

/// <summary>The optimiser left out some draws, which had no finite density or gradient.</summary>
internal sealed record UnusableDraws(long Unusable, long Draws, Rejection? Last)
    : Finding("unusable_draws", Grade.Good);

/// <summary>The importance weights show that the posterior has heavier tails than the fit.</summary>
internal sealed record HeavyTails(double Khat) : Finding("heavy_tails", Grade.Approximate)
{
    public override bool BetterFitMayHelp => true;
}

/// <summary>Exact chains could not start from the fit, or were cancelled.</summary>
internal sealed record NotChecked() : Finding("not_checked", Grade.Poor);

/// <summary>The fit differs from exact draws.</summary>
/// <param name="Statistic">What differs.</param>
/// <param name="Error">A shift in posterior sds or, for a width or an sd, the log of the fit's over the truth.</param>
/// <param name="Grade">By the largest discrepancy, which need not be the one that is named.</param>
internal sealed record Mismatch(Statistic Statistic, double Error, Grade Grade) : Finding("mismatch", Grade)
{
    /// <summary>Whether it is the typical error of the variable's elements.</summary>
    public bool IsTypical { get; init; }

    public override bool BetterFitMayHelp => true;
}

/// <summary>The check found no clear error, but could have missed one.</summary>
/// <param name="MixesSlowly">Whether some outputs mixed far worse than others, which is a sign of a poor map.</param>
internal sealed record TooLittleEvidence(bool MixesSlowly) : Finding("too_little_evidence", Grade.Approximate)
{
    public override bool BetterFitMayHelp => MixesSlowly;
}

/// <summary>A share of the check's trajectories diverged.</summary>
internal sealed record NarrowRegion(double DivergentShare) : Finding("narrow_region", Grade.Approximate)
{
    public override bool BetterFitMayHelp => true;
}
