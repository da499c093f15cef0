namespace Sdgm.Inference.Transports;

/// <summary>
/// The posterior in other coordinates. Its density includes the Jacobian, so it is exact however poor the change of
/// coordinates is. Each transport wraps a density, which may be another transport.
/// </summary>
internal interface ITransport : ILogDensity
{
    /// <summary>The point last evaluated, in the program's own coordinates.</summary>
    LaneArray Theta { get; }

    /// <summary>How far the log density at that point exceeds the program's own.</summary>
    Lanes LogJacobian { get; }

    /// <summary>The same change of coordinates, with buffers of its own, for another thread's instance.</summary>
    ITransport On(ILogDensity model);
}

/// <summary>The program's own coordinates.</summary>
internal sealed class IdentityTransport(ILogDensity model) : ITransport
{
    public int Dimension => model.Dimension;

    public Rejection? LastRejection => model.LastRejection;

    public LaneArray Theta { get; private set; } = new(0);

    public Lanes LogJacobian => 0;

    public Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        Theta = point;
        return model.Evaluate(point, gradient, wanted);
    }

    public ITransport On(ILogDensity other) => new IdentityTransport(other);
}
