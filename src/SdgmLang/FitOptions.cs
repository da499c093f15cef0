using Sdgm.Inference.Plan;

namespace SdgmLang;

/// <summary>How far inference has come.</summary>
/// <param name="Stage">What it is doing, in a word or two.</param>
/// <param name="Fraction">An estimate, from 0 to 1, of how much of that stage is done.</param>
public readonly record struct FitProgress(string Stage, double Fraction)
{
    /// <summary>Whether the fit was not good, and exact draws are being made in its place.</summary>
    public bool IsRefining => Stage == Refinement.Stage;
}

/// <summary>The settings of a fit or a sample. None needs to be set.</summary>
public sealed record FitOptions
{
    /// <summary>The names of the variational families.</summary>
    public static IReadOnlyList<string> Families { get; } =
    [.. Sdgm.Inference.Transports.Family.All.Select(family => family.Name)];

    /// <summary>One of <see cref="Families"/>, or null for the best.</summary>
    public string? Family { get; init; }

    /// <summary>
    /// Whether a fit that is not good goes on to exact draws, within a budget of work. It never does if a
    /// <see cref="Family"/> is named.
    /// </summary>
    public bool Refine { get; init; } = true;

    /// <summary>The same seed and options give the same draws.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// Draws in all. By default a fit takes 1,000 and a sample 4,000. A sample rounds up to a multiple of its eight
    /// chains.
    /// </summary>
    public int? Draws { get; init; }

    /// <summary>Whether to keep and save every variable's draws, however much space they take.</summary>
    public bool AllDraws { get; init; }

    /// <summary>The most iterations that the optimiser may take. It usually stops far sooner.</summary>
    public int Iterations { get; init; } = InferenceOptions.DefaultMaxIterations;

    /// <summary>Keeps the optimiser going for at least this many iterations.</summary>
    public int MinIterations { get; init; }

    /// <summary>Values of some or all parameters to start from, on their declared scale.</summary>
    public ModelData? Init { get; init; }

    /// <summary>The most threads to use. It does not change the result.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whom the verdict is worded for. By default, that of all <see cref="Messages"/>.</summary>
    public Audience Audience { get; init; } = Messages.Audience;

    /// <summary>For the benchmark and the tests, which switch mechanisms off.</summary>
    internal Tuning Tuning { get; init; } = new();
}
