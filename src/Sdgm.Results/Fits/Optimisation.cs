namespace Sdgm.Results.Fits;

internal enum Ending
{
    Converged,
    ReachedCap,
    Cancelled,

    /// <summary>A coordinate's sd or mean grew without bound.</summary>
    RanAway,

    /// <summary>Even short steps made the fit collapse, so it is the best that was seen.</summary>
    Unstable,
}

internal sealed record TracePoint(int Iteration, double Elbo);

/// <summary>How an optimisation went. If it did not converge, it names the coordinate that was moving most.</summary>
internal sealed record Optimisation(
    Ending Ending,
    int Iterations,
    IReadOnlyList<TracePoint> Trace,
    long UnusableDraws,
    int? DriftingCoordinate
);
