using Sdgm.Inference.Transports;
using Sdgm.Runtime;

namespace Sdgm.Inference.Starts;

/// <summary>No point with a finite density and gradient was found. It holds one, in the model's order.</summary>
internal sealed class NoStartException(double[] point, int? infiniteGradientAt) : Exception
{
    public double[] Point { get; } = point;

    /// <summary>The coordinate at fault, if the density itself is finite.</summary>
    public int? InfiniteGradientAt { get; } = infiniteGradientAt;
}

/// <summary>Finds points with a finite density and gradient, in the order of L.</summary>
internal sealed class StartingPoints(Target target, RandomSource random)
{
    private const int MaxBatches = 24;

    // A given point may lie just where the gradient is not finite, so a second batch is moved this far.
    private const double Nudge = 1e-6;

    // Each lane's box, about zero. Lane i + 4 is the mirror image of lane i.
    private static readonly double[] HalfWidths = [0.05, 2, 2, 5, 0, 2, 2, 5];

    // Zero goes first, because it is safe on any scale of predictors.
    private static readonly int[] LanesByPreference = [4, 1, 5, 3, 7, 2, 6, 0];

    private readonly int[] order = target.Pattern.Order;
    private readonly LaneArray points = new(target.Pattern.Dimension);

    /// <summary>At least one, and at most so many. A given point is in the model's order.</summary>
    public List<double[]> Find(double[]? given, int max)
    {
        NoStartException? firstFailure = null;
        int batches = given is null ? MaxBatches : 2;
        for (int batch = 0; batch < batches; batch++)
        {
            Scatter(given, given is null ? new Lanes(HalfWidths) * BoxScale(batch) : Nudge * batch);
            Lanes values = target.Evaluate(points.Span, Wanted.ValueAndGradient);
            Mask usable = target.Usable(values);
            if (usable.Any)
                return PointsIn(usable.Bits, max);

            firstFailure ??= FailureOfFirstLane(hasDensity: double.IsFinite(values[0]));
        }

        throw firstFailure!;
    }

    // The boxes take turns to grow and to shrink.
    private static double BoxScale(int batch) => Math.Pow(batch % 2 == 0 ? 2 : 0.25, batch / 2);

    private void Scatter(double[]? centre, Lanes halfWidths)
    {
        for (int j = 0; j < order.Length; j++)
        {
            Lanes uniform = 2 * random.NextUniforms() - 1;
            points[j] = uniform.Mirrored * halfWidths + (centre?[order[j]] ?? 0);
        }
    }

    private List<double[]> PointsIn(uint usableLanes, int max)
    {
        List<double[]> found = [];
        foreach (int lane in LanesByPreference)
        {
            bool isUsable = (usableLanes >> lane & 1) != 0;
            if (isUsable && found.Count < max)
                found.Add(Loops.Numbers(order.Length, j => points.Numbers[j * Lanes.Count + lane]));
        }

        return found;
    }

    private NoStartException FailureOfFirstLane(bool hasDensity)
    {
        double[] point = Loops.Numbers(order.Length, i => target.Theta[i][0]);
        IEnumerable<int> notFinite = order.Where((_, j) => !double.IsFinite(target.Gradient[j][0]));
        return new(point, hasDensity ? notFinite.FirstOrDefault() : null);
    }
}
