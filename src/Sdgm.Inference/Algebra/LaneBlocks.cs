using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>Moves plain vectors into lanes, eight at a time, and back.</summary>
internal static class LaneBlocks
{
    /// <summary>The vectors from one on, as many as fit. Any further lanes are zero.</summary>
    public static LaneArray From(double[][] vectors, int first)
    {
        var block = new LaneArray(vectors[0].Length);
        Span<double> numbers = block.Numbers;
        for (int lane = 0; lane < Math.Min(Lanes.Count, vectors.Length - first); lane++)
        {
            for (int j = 0; j < block.Length; j++)
                numbers[j * Lanes.Count + lane] = vectors[first + lane][j];
        }

        return block;
    }

    public static double[] LaneOf(LaneArray block, int lane) =>
        Loops.Numbers(block.Length, j => block.Numbers[j * Lanes.Count + lane]);

    /// <summary>The image of each vector.</summary>
    public static double[][] Map(double[][] vectors, LaneProduct multiply)
    {
        var images = new LaneArray(vectors[0].Length);
        return Loops.Items(vectors.Length, i =>
        {
            if (i % Lanes.Count == 0)
                multiply(From(vectors, i), images);
            return LaneOf(images, i % Lanes.Count);
        });
    }
}
