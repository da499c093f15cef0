using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

/// <summary>What the engine knows of a model: eight points in, their log densities and gradients out.</summary>
internal interface ILogDensity
{
    int Dimension { get; }

    /// <summary>The statement that most recently gave a draw no density, if any has.</summary>
    Rejection? LastRejection { get; }

    /// <summary>
    /// A rejected draw has a log density of minus infinity whatever is wanted, and a meaningless gradient.
    /// The others have zero when only the gradient is wanted.
    /// </summary>
    Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted);
}

internal enum Wanted
{
    Value,
    Gradient,
    ValueAndGradient,
}

/// <summary>A failed check. The line counts through the source with its includes expanded.</summary>
internal sealed record Rejection(int Line, string Message);
