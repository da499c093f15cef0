using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Laplace;

/// <summary>
/// The few directions, among many standard normal innovations, that the data say much about: the leading eigenvectors
/// of the Hessian less the prior's identity (Cui, Martin, Marzouk, Solonen and Spantini, 2014).
/// </summary>
internal sealed class InformedDirections : LatentSpace
{
    // Where the data add less than this share to the prior's precision, the map's own terms can follow.
    private const double MinInformation = 0.1;
    private const int PowerIterations = 6;

    // A row for each coordinate.
    private readonly double[] matrix;
    private readonly LaneArray buffer;

    private InformedDirections(int[] coordinates, double[][] directions, double[] information)
        : base(directions.Length, coordinates)
    {
        matrix = Loops.Numbers(coordinates.Length * Count, i => directions[i % Count][i / Count]);
        buffer = new(coordinates.Length);
        Sds = Loops.Numbers(Count, i => 1 / Math.Sqrt(1 + information[i]));
    }

    private InformedDirections(InformedDirections original)
        : base(original.Count, original.Coordinates)
    {
        matrix = original.matrix;
        buffer = new(Coordinates.Length);
        Sds = original.Sds;
    }

    /// <summary>The conditional sd along each.</summary>
    public double[] Sds { get; }

    // The matrix kernels do several products in the time of one of the model's operations.
    public override long Cost => matrix.Length / 3;

    /// <summary>By subspace iteration on the Hessian's mean over eight draws. Null if there are none.</summary>
    public static InformedDirections? Find(ILogDensity model, int[] coordinates, LaneArray draws, int max)
    {
        var random = new RandomSource(0, RandomPurpose.Start);
        var curvature = new MeanCurvature(model, coordinates, draws);
        double[][] directions = Loops.Items(max, _ =>
            Loops.Numbers(coordinates.Length, _ => random.NextDouble() - 0.5)
        );
        double[] information = Orthonormalise(directions);
        for (int iteration = 0; iteration < PowerIterations; iteration++)
        {
            directions = Array.ConvertAll(directions, direction => BeyondPrior(curvature, direction));
            information = Orthonormalise(directions);
        }

        int count = Array.FindLastIndex(information, each => each > MinInformation) + 1;
        return count > 0 && Array.TrueForAll(information, double.IsFinite)
            ? new(coordinates, directions[..count], information)
            : null;
    }

    public override LatentSpace ForAnotherThread() => new InformedDirections(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gather(LaneArray point, LaneArray latents)
    {
        for (int i = 0; i < Coordinates.Length; i++)
            buffer[i] = point[Coordinates[i]];
        latents.Numbers.Clear();
        LaneMatrix.AddRows(matrix, buffer.Span, latents.Span);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Scatter(in Lanes multiple, LaneArray latents, LaneArray point)
    {
        LaneMatrix.Apply(matrix, latents.Span, buffer.Span);
        for (int i = 0; i < Coordinates.Length; i++)
            point[Coordinates[i]] = LaneMath.Fma(multiple, buffer[i], point[Coordinates[i]]);
    }

    private static double[] BeyondPrior(MeanCurvature curvature, double[] direction)
    {
        double[] image = curvature.Multiply(direction);
        Dense.AddMultiple(-1, direction, image);
        return image;
    }

    /// <summary>Gram-Schmidt, twice over against rounding. Returns the length that each had left.</summary>
    private static double[] Orthonormalise(double[][] vectors)
    {
        double[] lengths = new double[vectors.Length];
        for (int i = 0; i < vectors.Length; i++)
        {
            for (int pass = 0; pass < 2 * i; pass++)
                Dense.AddMultiple(-Dense.Dot(vectors[i], vectors[pass % i]), vectors[pass % i], vectors[i]);
            lengths[i] = Math.Sqrt(Dense.Dot(vectors[i], vectors[i]));
            foreach (ref double entry in vectors[i].AsSpan())
                entry /= Math.Max(lengths[i], double.Epsilon);
        }

        return lengths;
    }
}
