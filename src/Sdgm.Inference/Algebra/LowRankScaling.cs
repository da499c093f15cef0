using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>The symmetric map that multiplies a few orthonormal directions by their gains, and no others.</summary>
/// <param name="directions">Each has an entry for every coordinate.</param>
/// <param name="gains">One for each.</param>
internal sealed class LowRankScaling(double[][] directions, double[] gains)
{
    // A row for each coordinate.
    private readonly double[] matrix = Loops.Numbers(directions[0].Length * gains.Length, i =>
        directions[i % gains.Length][i / gains.Length]
    );

    public int Rank => gains.Length;

    public double LogDeterminant { get; } = Loops.Sum(gains.Length, i => Math.Log(gains[i]));

    public void AddRandomDirections(in Lanes multiple, RandomSource random, LaneArray totals)
    {
        var weights = new LaneArray(Rank);
        var sums = new LaneArray(totals.Length);
        random.FillNormal(weights.Span);
        LaneMatrix.Apply(matrix, weights.Span, sums.Span);
        LaneAlgebra.AddMultiple(multiple, sums, totals);
    }

    /// <summary>The buffer is at least as long as the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<Lanes> values, Span<Lanes> buffer)
    {
        Span<Lanes> parts = stackalloc Lanes[Rank];
        parts.Clear();
        LaneMatrix.AddRows(matrix, values, parts);
        for (int i = 0; i < parts.Length; i++)
            parts[i] *= gains[i] - 1;
        LaneMatrix.Apply(matrix, parts, buffer[..values.Length]);
        LaneAlgebra.Add(buffer[..values.Length], values);
    }
}
