namespace Sdgm.Results.Verdicts;

// Findings on the posterior itself, or on any table of draws.

/// <summary>Another mode has like weight. The variable is the one that sets it apart.</summary>
internal sealed record SeparateModes() : Finding("separate_modes", Grade.Poor);

internal enum SymmetryKind
{
    Sign,
    Labels,
}

/// <summary>
/// Changing the signs or the labels of some variables leaves the density as it is, and the draws keep to one side.
/// </summary>
internal sealed record SymmetricModes(SymmetryKind Symmetry, IReadOnlyList<string> Changed)
    : Finding("symmetric_modes", Grade.Poor);

/// <summary>
/// Chains can reach another mode, which the variable sets apart, but only this share of the draws lie there.
/// </summary>
internal sealed record UnvisitedRegion(double Share) : Finding("unvisited_region", Grade.Poor);

/// <summary>The variable grew without bound.</summary>
internal sealed record Improper() : Finding("improper", Grade.Poor);

/// <summary>In some draws a check failed, which left outputs NaN.</summary>
internal sealed record FailedOutputs(int Failed, int Draws, Rejection First) : Finding("failed_outputs", Grade.Good);

/// <summary>Some variables were too large to keep every draw.</summary>
internal sealed record ThinnedVariables(IReadOnlyList<string> Names) : Finding("thinned_variables", Grade.Good);

/// <summary>Good exact draws would take so many times the work that was done, which is past the budget.</summary>
internal sealed record BudgetSpent(double TimesTheWork) : Finding("budget_spent", Grade.Good);
