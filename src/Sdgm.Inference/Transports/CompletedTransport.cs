using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;

namespace Sdgm.Inference.Transports;

/// <summary>The posterior in coordinates whose locals' deviations from a centre go through a completion.</summary>
/// <param name="model">The density.</param>
/// <param name="completion">The linear map.</param>
/// <param name="centre">In the model's order. The map leaves it where it is.</param>
internal sealed class CompletedTransport(ILogDensity model, Completion completion, double[] centre) : ITransport
{
    private readonly int[] coordinates = completion.Coordinates;
    private readonly double logDeterminant = completion.LogDeterminant;
    private readonly LaneArray locals = new(completion.Coordinates.Length);
    private readonly LaneArray buffer = new(completion.Coordinates.Length);

    public Completion Completion { get; } = completion;

    public int Dimension => model.Dimension;

    public Rejection? LastRejection => model.LastRejection;

    public LaneArray Theta { get; } = new(model.Dimension);

    public Lanes LogJacobian => logDeterminant;

    /// <summary>The coordinates in which a Gaussian has the precision that it holds.</summary>
    public static ITransport Of(Gaussian gaussian, ILogDensity model) =>
        gaussian.Completion is { } completion
            ? new CompletedTransport(model, completion, gaussian.MeanInModelOrder())
            : new IdentityTransport(model);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        Span<Lanes> own = locals.Span;
        Span<Lanes> theta = Theta.Span;
        point.Span.CopyTo(theta);
        for (int j = 0; j < own.Length; j++)
            own[j] = theta[coordinates[j]] - centre[coordinates[j]];
        Completion.Apply(locals, buffer);
        for (int j = 0; j < own.Length; j++)
            theta[coordinates[j]] = own[j] + centre[coordinates[j]];

        Lanes value = model.Evaluate(Theta, gradient, wanted);
        if (wanted != Wanted.Value)
            PullBack(gradient.Span);
        return wanted == Wanted.Gradient ? value : value + logDeterminant;
    }

    public ITransport On(ILogDensity other) => new CompletedTransport(other, Completion, centre);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PullBack(Span<Lanes> gradient)
    {
        Span<Lanes> own = locals.Span;
        for (int j = 0; j < own.Length; j++)
            own[j] = gradient[coordinates[j]];
        Completion.ApplyTransposed(locals, buffer);
        for (int j = 0; j < own.Length; j++)
            gradient[coordinates[j]] = own[j];
    }
}
