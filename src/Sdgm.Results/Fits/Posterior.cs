using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;
using Sdgm.Structure;

namespace Sdgm.Results.Fits;

/// <summary>What was asked of a run or a sample, as far as its files tell.</summary>
internal sealed record RunSettings(string Family, long Seed, int MaxIterations, bool KeepsAllDraws);

/// <summary>One output's draws from the chains that checked a fit.</summary>
internal sealed record CheckDraws(int Output, double[] Draws);

/// <summary>The result of a run or a sample. It is plain data, and holds no model, chain or thread.</summary>
internal sealed record Posterior(
    PosteriorStructure Structure,
    RunSettings Settings,
    VariationalParameters Parameters,
    Optimisation Optimisation,
    ImportanceWeights Weights,
    DrawTable Draws,
    Summary[] Summaries,
    Findings Findings
)
{
    public IReadOnlyList<Step> Steps { get; init; } = [];

    /// <summary>Only for a sample.</summary>
    public Sampling? Sampling { get; init; }

    /// <summary>For each draw of a run, the log density of the model.</summary>
    public IReadOnlyList<double> LogModel { get; init; } = [];

    /// <summary>For each draw of a run, the log density of the fit.</summary>
    public IReadOnlyList<double> LogFit { get; init; } = [];

    public bool Converged { get; init; }

    /// <summary>One for each batch of draws, if they come from MCMC.</summary>
    public IReadOnlyList<Transition> Transitions { get; init; } = [];

    /// <summary>For the outputs that the check found furthest off, what its chains gave.</summary>
    public IReadOnlyList<CheckDraws> CheckDraws { get; init; } = [];

    /// <summary>Whether the draws come from MCMC, as in a sample or a refined run.</summary>
    public bool IsExact { get; init; }
}
