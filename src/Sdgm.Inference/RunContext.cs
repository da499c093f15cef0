namespace Sdgm.Inference;

/// <summary>What every mechanism of one run or sample shares.</summary>
/// <param name="Seed">Of all its random numbers.</param>
internal sealed record RunContext(long Seed)
{
    /// <summary>Told the stage, and the share of it that is done.</summary>
    public Action<string, double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public bool IsCancelled => Cancellation.IsCancellationRequested;
}
