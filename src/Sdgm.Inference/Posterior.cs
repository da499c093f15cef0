using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>What the sampler did. There is one transition for each batch of kept draws.</summary>
internal sealed record Sampling(
    IReadOnlyList<Transition> Transitions,
    double StepSize,
    int Thinning,
    int WarmUp,
    long Leapfrogs,
    double[] Spreads
)
{
    public int Divergences { get; } = Transitions.Sum(transition => transition.Diverged.Count);
}

/// <summary>One output's draws from the verdict's chains.</summary>
internal sealed record Evidence(int Output, double[] Draws);

/// <summary>The result of a run or a sample.</summary>
internal sealed record Posterior(
    PosteriorStructure Structure,
    InferenceOptions Options,
    Approximation Approximation,
    Optimisation Optimisation,
    ImportanceWeights Weights,
    DrawTable Draws,
    Summary[] Summaries,
    Judgement Judgement,
    StageClock Clock
)
{
    /// <summary>Only for a sample.</summary>
    public Sampling? Sampling { get; init; }

    /// <summary>For each draw of a run, the log density of the model.</summary>
    public IReadOnlyList<double> LogModel { get; init; } = [];

    /// <summary>For each draw of a run, the log density of the fit.</summary>
    public IReadOnlyList<double> LogFit { get; init; } = [];

    public bool Converged { get; init; }

    /// <summary>One for each batch of draws, if they come from MCMC.</summary>
    public IReadOnlyList<Transition> Transitions { get; init; } = [];

    /// <summary>For the outputs that the verdict found furthest off, what its chains gave.</summary>
    public IReadOnlyList<Evidence> Evidence { get; init; } = [];

    /// <summary>Whether the draws come from MCMC, as in a sample or a refined run.</summary>
    public bool IsExact { get; init; }
}
