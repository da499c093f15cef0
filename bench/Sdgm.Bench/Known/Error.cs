namespace Sdgm.Bench.Known;

internal enum Figure
{
    Median,
    Width,
    Sd,
}

/// <summary>The error of one figure of one quantity: of a median in sds, or of the log of a width or an sd.</summary>
internal sealed record Error(double Size, Figure Figure, string Quantity)
{
    private const double Limit = 0.4;

    /// <summary>Whether exact draws might be as far off by chance.</summary>
    public bool IsNoise { get; init; }

    public bool IsWrong => !IsWithinLimit && !IsNoise;

    public string Where => $"{Figure.ToString().ToLowerInvariant()} of {Quantity}";

    private bool IsWithinLimit => Math.Abs(Size) <= Limit;

    /// <summary>The largest that is wrong or, if none is, the largest that needs no excuse.</summary>
    public static Error? Worst(IEnumerable<Error> errors) =>
        errors.MaxBy(error => (error.IsWrong, error.IsWithinLimit, Math.Abs(error.Size)));
}
