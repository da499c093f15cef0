using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Completing;

/// <summary>
/// The negative Hessian at one point, from differences of gradients. Each lane takes its own direction.
/// </summary>
internal sealed class PointCurvature
{
    // The length of a step in standard coordinates.
    private const double Step = 1e-3;

    private readonly ILogDensity model;
    private readonly double[] centre;
    private readonly double[] centralGradient;
    private readonly double centralValue;
    private readonly LaneArray point;
    private readonly LaneArray gradient;
    private readonly LaneArray buffer;

    /// <summary>The centre is in the model's order.</summary>
    public PointCurvature(ILogDensity model, double[] centre)
    {
        this.model = model;
        this.centre = centre;
        point = new(centre.Length);
        gradient = new(centre.Length);
        buffer = new(centre.Length);
        Place([], []);
        centralValue = model.Evaluate(point, gradient, Wanted.ValueAndGradient)[0];
        centralGradient = Loops.Numbers(centre.Length, i => gradient.Numbers[i * Lanes.Count]);
    }

    public bool IsFinite => double.IsFinite(centralValue) && Array.TrueForAll(centralGradient, double.IsFinite);

    /// <summary>
    /// How far the gradient in some coordinates falls when some take steps. The two arrays may be one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Falls(int[] stepped, LaneArray steps, int[] read, LaneArray falls)
    {
        Place(stepped, steps.Span);
        Mask hasDensity = LaneMath.IsFinite(model.Evaluate(point, gradient, Wanted.Gradient));
        Lanes invalid = LaneMath.Where(!hasDensity, double.NaN);
        for (int j = 0; j < read.Length; j++)
            falls[j] = centralGradient[read[j]] - gradient[read[j]] + invalid;
    }

    /// <summary>
    /// The locals' block in the standard coordinates of a completion. It is the identity if that is right.
    /// </summary>
    public LaneProduct Through(Completion completion) =>
        (vectors, images) =>
        {
            Lanes shortening =
                LaneMath.Fmax(LaneMath.Sqrt(LaneAlgebra.SumOfSquares(vectors.Span)), 1e-100) * (1 / Step);
            LaneAlgebra.Multiply(1 / shortening, vectors.Span, images.Span);
            completion.Apply(images, buffer);
            Falls(completion.Coordinates, images, completion.Coordinates, images);
            completion.ApplyTransposed(images, buffer);
            LaneAlgebra.Multiply(shortening, images.Span, images.Span);
        };

    /// <summary>
    /// The fall of the log density at some standard deviations plus that at their negatives. For a vector of length one
    /// it is the curvature, if the density is normal. The vectors are used up.
    /// </summary>
    public Lanes SecantCurvature(Completion completion, LaneArray vectors)
    {
        completion.Apply(vectors, buffer);
        Place(completion.Coordinates, vectors.Span);
        Lanes forward = model.Evaluate(point, gradient, Wanted.Value);
        LaneAlgebra.Multiply(-1, vectors.Span, vectors.Span);
        Place(completion.Coordinates, vectors.Span);
        return 2 * centralValue - forward - model.Evaluate(point, gradient, Wanted.Value);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(int[] stepped, ReadOnlySpan<Lanes> steps)
    {
        Span<Lanes> place = point.Span;
        for (int i = 0; i < place.Length; i++)
            place[i] = centre[i];
        for (int j = 0; j < stepped.Length; j++)
            place[stepped[j]] += steps[j];
    }
}
