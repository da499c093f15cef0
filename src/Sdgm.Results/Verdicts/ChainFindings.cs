namespace Sdgm.Results.Verdicts;

// Findings on exact draws.

/// <summary>The chains agree, have enough effective draws, and did not diverge.</summary>
internal sealed record ChainsAgree() : Finding("chains_agree", Grade.Good);

/// <summary>Sampling was cancelled.</summary>
internal sealed record SamplingInterrupted(int Draws) : Finding("sampling_interrupted", Grade.Poor);

/// <summary>Some draws followed a divergent trajectory.</summary>
internal sealed record Divergences(int Divergent, int Draws, Grade Grade) : Finding("divergences", Grade);

/// <summary>No parameter has enough distinct draws for an R-hat.</summary>
internal sealed record TooFewDraws() : Finding("too_few_draws", Grade.Poor);

/// <summary>The chains disagree on the variable.</summary>
internal sealed record HighRhat(double Rhat, Grade Grade) : Finding("high_rhat", Grade);

/// <summary>The variable has too few effective draws.</summary>
internal sealed record LowEss(double Ess) : Finding("low_ess", Grade.Approximate);

/// <summary>Chains that use no map spent this share of their time beyond the variable's 5% or 95% quantile.</summary>
internal sealed record MissedRegion(bool IsUpper, double Share, Grade Grade) : Finding("missed_region", Grade);
