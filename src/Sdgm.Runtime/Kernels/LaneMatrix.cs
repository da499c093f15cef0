using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sdgm.Runtime.Numerics;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Runtime.Kernels;

/// <summary>
/// Products of lanes with a matrix that is stored row by row. Its rows are usually short, so they are taken
/// four at a time: one at a time, the time goes on the loop and on waiting for the last sum.
/// </summary>
internal static class LaneMatrix
{
    private const int RowsAtOnce = 4;

    /// <summary>Sets each result to its row times the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(ReadOnlySpan<double> matrix, ReadOnlySpan<Lanes> values, Span<Lanes> results)
    {
        nint width = values.Length;
        ref double entry = ref Start(matrix, results.Length * width);
        int row = 0;
        for (; row + RowsAtOnce <= results.Length; row += RowsAtOnce)
        {
            Lanes first = default;
            Lanes second = default;
            Lanes third = default;
            Lanes fourth = default;
            foreach (Lanes value in values)
            {
                first = Fma(entry, value, first);
                second = Fma(Unsafe.Add(ref entry, width), value, second);
                third = Fma(Unsafe.Add(ref entry, 2 * width), value, third);
                fourth = Fma(Unsafe.Add(ref entry, 3 * width), value, fourth);
                entry = ref Unsafe.Add(ref entry, 1);
            }

            results[row] = first;
            results[row + 1] = second;
            results[row + 2] = third;
            results[row + 3] = fourth;
            entry = ref Unsafe.Add(ref entry, (RowsAtOnce - 1) * width);
        }

        for (; row < results.Length; row++)
        {
            Lanes sum = default;
            foreach (Lanes value in values)
            {
                sum = Fma(entry, value, sum);
                entry = ref Unsafe.Add(ref entry, 1);
            }

            results[row] = sum;
        }
    }

    /// <summary>Adds to the totals each row times its factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddRows(ReadOnlySpan<double> matrix, ReadOnlySpan<Lanes> factors, Span<Lanes> totals)
    {
        nint width = totals.Length;
        ref double entry = ref Start(matrix, factors.Length * width);
        int row = 0;
        for (; row + RowsAtOnce <= factors.Length; row += RowsAtOnce)
        {
            Lanes first = factors[row];
            Lanes second = factors[row + 1];
            Lanes third = factors[row + 2];
            Lanes fourth = factors[row + 3];
            foreach (ref Lanes total in totals)
            {
                Lanes sum = Unsafe.Add(ref entry, 3 * width) * fourth;
                sum = Fma(Unsafe.Add(ref entry, 2 * width), third, sum);
                sum = Fma(Unsafe.Add(ref entry, width), second, sum);
                total += Fma(entry, first, sum);
                entry = ref Unsafe.Add(ref entry, 1);
            }

            entry = ref Unsafe.Add(ref entry, (RowsAtOnce - 1) * width);
        }

        for (; row < factors.Length; row++)
        {
            Lanes factor = factors[row];
            foreach (ref Lanes total in totals)
            {
                total = Fma(entry, factor, total);
                entry = ref Unsafe.Add(ref entry, 1);
            }
        }
    }

    /// <summary>A buffer for the transpose of some values, and spare columns for <see cref="SumProducts"/>.</summary>
    public static double[] TransposeBuffer(int values) => new double[Lanes.Count * (values + Lanes.Count)];

    /// <summary>Writes a row for each lane.</summary>
    public static void Transpose(ReadOnlySpan<double> lanes, Span<double> transpose)
    {
        int stride = transpose.Length / Lanes.Count;
        for (int i = 0; i < lanes.Length; i++)
        {
            (int value, int lane) = Math.DivRem(i, Lanes.Count);
            transpose[lane * stride + value] = lanes[i];
        }
    }

    /// <summary>
    /// Sets each entry to the sum over lanes of its row's factor times its column's value. The columns are the last
    /// values of a transpose, which turns the sums across lanes into sums of whole vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SumProducts(ReadOnlySpan<Lanes> factors, double[] transpose, Span<double> matrix)
    {
        if (matrix.IsEmpty)
            return;

        int width = matrix.Length / factors.Length;
        int stride = transpose.Length / Lanes.Count;

        // The last columns go first, because their vector runs over into the start of the next row.
        for (int column = (width - 1) / Lanes.Count * Lanes.Count; column >= 0; column -= Lanes.Count)
        {
            // Eight columns in each draw, kept in registers.
            int first = stride - Lanes.Count - width + column;
            Lanes draw0 = EightFrom(ref transpose[first]);
            Lanes draw1 = EightFrom(ref transpose[first + stride]);
            Lanes draw2 = EightFrom(ref transpose[first + 2 * stride]);
            Lanes draw3 = EightFrom(ref transpose[first + 3 * stride]);
            Lanes draw4 = EightFrom(ref transpose[first + 4 * stride]);
            Lanes draw5 = EightFrom(ref transpose[first + 5 * stride]);
            Lanes draw6 = EightFrom(ref transpose[first + 6 * stride]);
            Lanes draw7 = EightFrom(ref transpose[first + 7 * stride]);
            int place = column;
            for (int row = 0; row < factors.Length; row++, place += width)
            {
                ref double factor = ref Unsafe.As<Lanes, double>(ref Unsafe.AsRef(in factors[row]));
                Lanes low = Fma(Unsafe.Add(ref factor, 2), draw2, Unsafe.Add(ref factor, 3) * draw3);
                low = Fma(factor, draw0, Fma(Unsafe.Add(ref factor, 1), draw1, low));
                Lanes high = Fma(Unsafe.Add(ref factor, 6), draw6, Unsafe.Add(ref factor, 7) * draw7);
                high = Fma(Unsafe.Add(ref factor, 4), draw4, Fma(Unsafe.Add(ref factor, 5), draw5, high));

                Lanes sum = low + high;
                if (place + Lanes.Count <= matrix.Length)
                    EightFrom(ref matrix[place]) = sum;
                else
                    CopyWhatFits(sum, matrix[place..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Lanes EightFrom(ref double first) => ref Unsafe.As<double, Lanes>(ref first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyWhatFits(Lanes values, Span<double> buffer)
    {
        for (int i = 0; i < buffer.Length; i++)
            buffer[i] = values[i];
    }

    // The one check of bounds.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Start(ReadOnlySpan<double> matrix, nint entries) =>
        ref MemoryMarshal.GetReference(matrix[..checked((int)entries)]);
}
