namespace Sdgm.Inference;

/// <summary>The settings of one run or sample, all filled in.</summary>
internal sealed record InferenceOptions(Family Family, long Seed, int Draws)
{
    public const int DefaultMostIterations = 20_000;

    public int MostIterations { get; init; } = DefaultMostIterations;

    public int FewestIterations { get; init; }

    /// <summary>Whether a run goes on to exact draws when its fit is not good.</summary>
    public bool Refines { get; init; }

    /// <summary>Whether the user chose the number of draws, and with it how long a sample runs.</summary>
    public bool HasFixedDraws { get; init; }

    /// <summary>The most numbers that the table of draws may keep.</summary>
    public long MostKeptValues { get; init; } = DrawTable.MostValues;

    public bool KeepsAllDraws => MostKeptValues == long.MaxValue;

    /// <summary>Unconstrained, in the model's order.</summary>
    public double[]? InitialPoint { get; init; }

    public int Threads { get; init; } = 1;

    /// <summary>Told the stage, and the share of it that is done.</summary>
    public Action<string, double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}
