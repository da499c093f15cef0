using System.Runtime.CompilerServices;
using Sdgm.Structure;

namespace Sdgm.Inference.Transports;

/// <summary>
/// The model in the engine's coordinates: in the order of L, and with a fixed multiple of each global added to every
/// coordinate before it. That shear has determinant one, and takes the worst collinearity out of the posterior.
/// </summary>
/// <param name="transport">The density.</param>
/// <param name="pattern">The order.</param>
/// <param name="origin">Where the engine's zero lies, or empty.</param>
/// <param name="firstSheared">The first position that is sheared.</param>
/// <param name="shear">Laid out like L's entries in the globals' rows, from that position on.</param>
internal sealed class Target(
    ITransport transport,
    SparsePattern pattern,
    double[] origin,
    int firstSheared,
    double[] shear
)
{
    private readonly LaneArray modelGradient = new(pattern.Dimension);
    private readonly LaneArray shift = pattern.StretchBuffer();

    /// <summary>With no origin and no shear.</summary>
    public Target(ITransport transport, SparsePattern pattern)
        : this(transport, pattern, origin: [], firstSheared: pattern.Dimension, shear: []) { }

    public ITransport Transport { get; } = transport;

    public SparsePattern Pattern { get; } = pattern;

    public double[] Origin { get; } = origin;

    public int FirstSheared { get; } = firstSheared;

    public double[] Shear { get; } = shear;

    /// <summary>The point last placed, in the transport's coordinates.</summary>
    public LaneArray Theta { get; } = new(pattern.Dimension);

    /// <summary>The point last evaluated, in the program's own coordinates.</summary>
    public LaneArray Draw => Transport.Theta;

    /// <summary>How far the density last evaluated exceeds the program's own.</summary>
    public Lanes LogJacobian => Transport.LogJacobian;

    public LaneArray Gradient { get; } = new(pattern.Dimension);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(ReadOnlySpan<Lanes> point)
    {
        Span<Lanes> theta = Theta.Span;
        Span<Lanes> shifts = shift.Span;
        int[] order = Pattern.Order;
        int[] cuts = Pattern.Cuts;
        double[] zero = Origin;
        for (int cut = 1; cut < cuts.Length; cut++)
        {
            int from = cuts[cut - 1];
            int to = cuts[cut];
            bool isSheared = from >= FirstSheared;
            if (isSheared)
                LaneMatrix.Apply(ShearFrom(from), point[^Pattern.GlobalsAfter(from)..], shifts[..(to - from)]);
            for (int j = from; j < to; j++)
            {
                Lanes sheared = isSheared ? point[j] + shifts[j - from] : point[j];
                theta[order[j]] = sheared + (zero.Length == 0 ? 0 : zero[j]);
            }
        }
    }

    /// <summary>Leaves the gradient, if it is wanted, in <see cref="Gradient"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Evaluate(ReadOnlySpan<Lanes> point, Wanted wanted)
    {
        Place(point);
        Lanes value = Transport.Evaluate(Theta, modelGradient, wanted);
        if (wanted == Wanted.Value)
            return value;
        ReadOnlySpan<Lanes> own = modelGradient.Span;
        Span<Lanes> gradient = Gradient.Span;
        int[] order = Pattern.Order;
        int[] cuts = Pattern.Cuts;

        // From the last, so that each stretch hands on its own gradient before anything is added to it.
        for (int cut = cuts.Length - 1; cut > 0; cut--)
        {
            int from = cuts[cut - 1];
            int to = cuts[cut];
            for (int j = from; j < to; j++)
                gradient[j] = own[order[j]];
            if (from >= FirstSheared)
                LaneMatrix.AddRows(ShearFrom(from), gradient[from..to], gradient[^Pattern.GlobalsAfter(from)..]);
        }

        return value;
    }

    /// <summary>The lanes of the last evaluation whose value, given here, and whose gradient are finite.</summary>
    public Mask Usable(in Lanes value) => LaneMath.IsFinite(value) & LaneAlgebra.AllFinite(Gradient.Span);

    private ReadOnlySpan<double> ShearFrom(int position) =>
        Shear.AsSpan(Pattern.GlobalStart(position) - Pattern.GlobalStart(FirstSheared));
}
