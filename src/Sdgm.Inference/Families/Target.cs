using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>
/// The model in the engine's coordinates: in the order of L, and with a fixed multiple of each global added to every
/// coordinate before it. That shear has determinant one, and takes the worst collinearity out of the posterior.
/// </summary>
/// <param name="model">The log density.</param>
/// <param name="pattern">The order.</param>
/// <param name="origin">Where the engine's zero lies, or empty.</param>
/// <param name="firstSheared">The first position that is sheared.</param>
/// <param name="shear">Laid out like L's entries in the globals' rows, from that position on.</param>
internal sealed class Target(ILogDensity model, SparsePattern pattern, double[] origin, int firstSheared, double[] shear)
{
    private readonly LaneArray modelGradient = new(pattern.Dimension);

    public SparsePattern Pattern { get; } = pattern;

    public double[] Origin { get; } = origin;

    public int FirstSheared { get; } = firstSheared;

    public double[] Shear { get; } = shear;

    /// <summary>The point last placed, in the model's own coordinates.</summary>
    public LaneArray Theta { get; } = new(pattern.Dimension);

    public LaneArray Gradient { get; } = new(pattern.Dimension);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Place(ReadOnlySpan<Lanes> point)
    {
        Span<Lanes> theta = Theta.Span;
        ReadOnlySpan<int> order = Pattern.Order;
        for (int j = 0, start = 0; j < order.Length; j++)
        {
            int after = j < FirstSheared ? 0 : Pattern.GlobalsAfter(j);
            theta[order[j]] = point[j] + LaneAlgebra.Dot(Shear.AsSpan(start, after), point[^after..]) + (Origin.Length == 0 ? 0 : Origin[j]);
            start += after;
        }
    }

    /// <summary>Leaves the gradient, if it is wanted, in <see cref="Gradient"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Evaluate(ReadOnlySpan<Lanes> point, Wanted wanted)
    {
        Place(point);
        Lanes value = model.Evaluate(Theta, modelGradient, wanted);
        if (wanted == Wanted.Value) return value;
        ReadOnlySpan<Lanes> own = modelGradient.Span;
        Span<Lanes> gradient = Gradient.Span;
        ReadOnlySpan<int> order = Pattern.Order;
        for (int j = 0; j < order.Length; j++) gradient[j] = own[order[j]];
        for (int j = FirstSheared, start = 0; start < Shear.Length; j++)
        {
            int after = Pattern.GlobalsAfter(j);
            LaneAlgebra.Spread(Shear.AsSpan(start, after), own[order[j]], gradient[^after..]);
            start += after;
        }

        return value;
    }
}
