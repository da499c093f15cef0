using Sdgm.Inference.Transports;

namespace Sdgm.Inference.Plan;

/// <summary>What the user asks of one run or sample, all filled in.</summary>
internal sealed record InferenceOptions(Family Family, RunContext Context, int Draws)
{
    public const int DefaultMaxIterations = 20_000;

    public int MaxIterations { get; init; } = DefaultMaxIterations;

    public int MinIterations { get; init; }

    /// <summary>Whether a run goes on to exact draws when its fit is not good.</summary>
    public bool Refines { get; init; }

    /// <summary>Whether the user chose the number of draws, and with it how long a sample runs.</summary>
    public bool HasFixedDraws { get; init; }

    public bool KeepsAllDraws { get; init; }

    /// <summary>Unconstrained, in the model's order.</summary>
    public double[]? InitialPoint { get; init; }

    public int Threads { get; init; } = 1;

    public Tuning Tuning { get; init; } = new();
}
