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

    /// <summary>Whether the draws come from MCMC, as in a sample or a refined run.</summary>
    public bool IsExact { get; init; }
}
