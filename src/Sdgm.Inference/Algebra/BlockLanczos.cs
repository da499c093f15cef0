using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>Sets the second array to a symmetric matrix times the first, in each lane.</summary>
internal delegate void LaneProduct(LaneArray vectors, LaneArray images);

/// <summary>
/// Finds the ends of a symmetric matrix's spectrum from its products with eight vectors at a time. A block is an array
/// of lanes, and also a matrix of eight columns that is stored row by row.
/// </summary>
internal sealed class BlockLanczos(LaneProduct multiply, int dimension, RandomSource random)
{
    private const int Width = Lanes.Count;

    // Images that leave the space by less than this, in lengths of a vector, have nothing more to show.
    private const double ClosedSpace = 1e-4;

    // Noise of this relative size keeps a block's vectors independent when their images are not.
    private const double Jitter = 1e-6;

    private readonly List<LaneArray> blocks = [];
    private readonly LaneArray overlaps = new(Width);
    private readonly LaneArray buffer = new(dimension);

    /// <summary>In rising order. There are none if a product was not finite.</summary>
    public List<RitzPair> Run(int maxSteps)
    {
        int steps = Math.Clamp(dimension / Width, 1, maxSteps);
        double[,] projected = new double[steps * Width, steps * Width];
        var next = new LaneArray(dimension);
        random.FillNormal(next.Span);
        while (blocks.Count < steps)
        {
            Orthonormalise(next);
            blocks.Add(next);
            next = new(dimension);
            multiply(blocks[^1], next);
            double length = Length(next);
            if (!double.IsFinite(length))
                return [];

            RemoveKnownParts(next, projected);
            if (Length(next) < ClosedSpace * Math.Min(1, length))
                break;
            random.FillNormal(buffer.Span);
            LaneAlgebra.AddMultiple(Jitter * Length(next) / Math.Sqrt(dimension), buffer, next);
        }

        (double[] values, double[][] weights) = SymmetricEigen.Of(projected, blocks.Count * Width);
        return [.. Loops.Items(values.Length, i => PairOf(values[i], weights[i]))];
    }

    private static double Length(LaneArray block) => Math.Sqrt(Dense.Dot(block.Numbers, block.Numbers) / Width);

    // The first block is random, so its share of a vector is that of all the eigenvalues (Gauss quadrature).
    private RitzPair PairOf(double value, double[] weights) =>
        new(value, Dense.Dot(weights.AsSpan(..Width), weights.AsSpan(..Width)) * dimension / Width, () =>
        {
            double[] vector = new double[dimension];
            for (int block = 0; block < blocks.Count; block++)
                Dense.AddProducts(1, blocks[block].Numbers, weights.AsSpan(block * Width, Width), vector);
            return vector;
        });

    private void FindOverlaps(LaneArray block, LaneArray other)
    {
        overlaps.Numbers.Clear();
        LaneMatrix.AddRows(block.Numbers, other.Span, overlaps.Span);
    }

    /// <summary>If a matrix is given, the parts go in the last block's rows and columns of it.</summary>
    private void RemoveKnownParts(LaneArray block, double[,]? projected)
    {
        for (int known = 0; known < blocks.Count; known++)
        {
            FindOverlaps(blocks[known], block);
            LaneMatrix.Apply(blocks[known].Numbers, overlaps.Span, buffer.Span);
            LaneAlgebra.AddMultiple(-1, buffer, block);
            for (int i = 0; projected is not null && i < Width * Width; i++)
            {
                int row = known * Width + i / Width;
                int column = (blocks.Count - 1) * Width + i % Width;
                projected[row, column] = overlaps.Numbers[i];
                projected[column, row] = overlaps.Numbers[i];
            }
        }
    }

    // Normalising magnifies what rounding left of the known parts, so they are removed once more.
    private void Orthonormalise(LaneArray block)
    {
        Normalise(block);
        RemoveKnownParts(block, projected: null);
        Normalise(block);
    }

    private void Normalise(LaneArray block)
    {
        FindOverlaps(block, block);
        double[,] gram = new double[Width, Width];
        for (int i = 0; i < Width * Width; i++)
            gram[i / Width, i % Width] = overlaps.Numbers[i];

        (double[] squaredLengths, double[][] axes) = SymmetricEigen.Of(gram, Width);
        double floor = Jitter * Jitter / Width * squaredLengths[^1];
        for (int i = 0; i < Width * Width; i++)
            overlaps.Numbers[i] = axes[i % Width][i / Width] / Math.Sqrt(Math.Max(squaredLengths[i % Width], floor));

        LaneMatrix.Apply(block.Numbers, overlaps.Span, buffer.Span);
        buffer.Numbers.CopyTo(block.Numbers);
    }
}
