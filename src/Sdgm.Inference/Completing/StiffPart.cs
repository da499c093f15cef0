using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Completing;

/// <summary>
/// The curvature along a few stiff directions that many locals share, as a constraint on their total makes. It would
/// swamp the measurement of the sparse entries, so it is taken out first (a Nystrom approximation).
/// </summary>
internal sealed class StiffPart
{
    // A direction is stiff if its curvature is so many times the median.
    private const double StiffRatio = 3;

    // One coordinate that holds more of a direction than this is only badly scaled.
    private const double MaxShareOfCoordinate = 0.1;

    // Each has a row for every position: the directions, and their images over their curvatures.
    private readonly double[] directions;
    private readonly double[] images;
    private readonly LaneArray parts;
    private readonly LaneArray buffer;

    private StiffPart(List<RitzPair> pairs, double[][] vectors, LaneProduct multiply, double[] sds)
    {
        int rank = vectors.Length;
        double[][] products = LaneBlocks.Map(vectors, multiply);
        directions = Loops.Numbers(rank * sds.Length, i => vectors[i % rank][i / rank] * sds[i / rank]);
        images = Loops.Numbers(directions.Length, i =>
            products[i % rank][i / rank] / sds[i / rank] / pairs[i % rank].Value
        );
        parts = new(rank);
        buffer = new(sds.Length);
    }

    /// <summary>The median curvature, in the sds that were given.</summary>
    public double Rest { get; private init; }

    /// <summary>Null if there is none. The sds are those of the coordinates.</summary>
    public static StiffPart? Find(
        PointCurvature curvature,
        int[] coordinates,
        double[] sds,
        int steps,
        RandomSource random
    )
    {
        var scales = TriangularFactor.Diagonal(coordinates, Loops.Numbers(sds.Length, j => 1 / (sds[j] * sds[j])));
        LaneProduct multiply = curvature.Through(new(scales, []));
        List<RitzPair> spectrum = new BlockLanczos(multiply, sds.Length, random).Run(steps);
        double median = Median(spectrum, sds.Length);

        List<RitzPair> stiff = [];
        List<double[]> vectors = [];
        foreach (RitzPair pair in spectrum.FindAll(each => each.Value > StiffRatio * median))
        {
            double[] vector = pair.Vector();
            if (Array.Exists(vector, entry => entry * entry > MaxShareOfCoordinate))
                continue;
            stiff.Add(pair);
            vectors.Add(vector);
        }

        return stiff is [] ? null : new(stiff, [.. vectors], multiply, sds) { Rest = median };
    }

    /// <summary>Takes its share out of some falls of the gradient.</summary>
    public void RemoveFrom(LaneArray falls)
    {
        // The second pass removes what the error of the first has left, which may still dwarf the rest.
        for (int pass = 0; pass < 2; pass++)
        {
            parts.Numbers.Clear();
            LaneMatrix.AddRows(directions, falls.Span, parts.Span);
            LaneMatrix.Apply(images, parts.Span, buffer.Span);
            LaneAlgebra.AddMultiple(-1, buffer, falls);
        }
    }

    private static double Median(List<RitzPair> spectrum, int dimension)
    {
        double below = 0;
        foreach (RitzPair pair in spectrum)
        {
            below += pair.Count;
            if (2 * below >= dimension)
                return Math.Abs(pair.Value);
        }

        return double.PositiveInfinity;
    }
}
