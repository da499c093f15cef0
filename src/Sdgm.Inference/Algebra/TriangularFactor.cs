using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Algebra;

/// <summary>
/// The upper triangular root R of a precision that has no globals. Each method changes its lanes in place.
/// </summary>
/// <param name="factors">L and D, where R' R = L D L'.</param>
internal sealed class TriangularFactor(SparseSymmetric factors)
{
    private readonly int[] starts = factors.Pattern.ColumnStarts;
    private readonly int[] rows = factors.Pattern.Rows;
    private readonly double[] entries = factors.Local;
    private readonly double[] roots = Loops.Numbers(factors.Diagonal.Length, j => Math.Sqrt(factors.Diagonal[j]));
    private readonly double[] sds = Loops.Numbers(factors.Diagonal.Length, j => 1 / Math.Sqrt(factors.Diagonal[j]));

    public SparseSymmetric Factors { get; } = factors;

    public double LogDeterminant => 0.5 * Factors.LogDeterminant;

    public static TriangularFactor Diagonal(int[] coordinates, double[] precisions) =>
        new(new(SparsePattern.Diagonal(coordinates), precisions, [], []));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<Lanes> values)
    {
        for (int j = values.Length - 1; j >= 0; j--)
            values[j] = sds[j] * values[j] - LaterSum(j, values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveTransposed(Span<Lanes> values)
    {
        for (int j = 0; j < values.Length; j++)
        {
            AddToLater(j, -values[j], values);
            values[j] *= sds[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(Span<Lanes> values)
    {
        for (int j = 0; j < values.Length; j++)
            values[j] = roots[j] * (values[j] + LaterSum(j, values));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplyTransposed(Span<Lanes> values)
    {
        for (int j = values.Length - 1; j >= 0; j--)
        {
            values[j] *= roots[j];
            AddToLater(j, values[j], values);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes LaterSum(int column, Span<Lanes> values)
    {
        Lanes sum = default;
        for (int entry = starts[column]; entry < starts[column + 1]; entry++)
            sum = LaneMath.Fma(entries[entry], values[rows[entry]], sum);
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddToLater(int column, Lanes multiple, Span<Lanes> values)
    {
        for (int entry = starts[column]; entry < starts[column + 1]; entry++)
            values[rows[entry]] = LaneMath.Fma(entries[entry], multiple, values[rows[entry]]);
    }
}
