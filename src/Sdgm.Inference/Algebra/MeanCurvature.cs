using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>Products with the negative Hessian in some coordinates, averaged over eight points.</summary>
internal sealed class MeanCurvature
{
    // For a direction of length one, in coordinates whose sds are about one.
    private const double Step = 1e-4;

    private readonly ILogDensity density;
    private readonly int[] coordinates;
    private readonly LaneArray points;
    private readonly LaneArray baseGradient;
    private readonly LaneArray moved;
    private readonly LaneArray movedGradient;
    private readonly Mask baseUsable;

    public MeanCurvature(ILogDensity density, int[] coordinates, LaneArray points)
    {
        this.density = density;
        this.coordinates = coordinates;
        this.points = new(points.Length);
        points.Numbers.CopyTo(this.points.Numbers);
        baseGradient = new(points.Length);
        moved = new(points.Length);
        movedGradient = new(points.Length);
        baseUsable = Evaluate(this.points, baseGradient);
    }

    /// <summary>Points with no finite gradient are left out. If all are, the product is not a number.</summary>
    public double[] Multiply(double[] direction)
    {
        Span<double> place = moved.Numbers;
        points.Numbers.CopyTo(place);
        for (int i = 0; i < coordinates.Length; i++)
        {
            foreach (ref double number in place.Slice(coordinates[i] * Lanes.Count, Lanes.Count))
                number += Step * direction[i];
        }

        uint usable = baseUsable.Bits & Evaluate(moved, movedGradient).Bits;
        int[] lanes = Loops.Where(Lanes.Count, lane => (usable >> lane & 1) != 0);
        return MeanFalls(lanes, baseGradient.Numbers, movedGradient.Numbers);
    }

    private double[] MeanFalls(int[] lanes, ReadOnlySpan<double> before, ReadOnlySpan<double> after)
    {
        double[] falls = new double[coordinates.Length];
        for (int i = 0; i < falls.Length; i++)
        {
            int start = coordinates[i] * Lanes.Count;
            foreach (int lane in lanes)
                falls[i] += before[start + lane] - after[start + lane];
            falls[i] /= Step * lanes.Length;
        }

        return falls;
    }

    private Mask Evaluate(LaneArray at, LaneArray gradient) =>
        LaneMath.IsFinite(density.Evaluate(at, gradient, Wanted.Gradient)) & LaneAlgebra.AllFinite(gradient.Span);
}
