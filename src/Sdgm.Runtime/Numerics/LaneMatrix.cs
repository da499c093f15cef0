using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Runtime;

/// <summary>
/// Products of lanes with a matrix that is stored row by row. Its rows are usually short, so they are taken
/// four at a time: one at a time, the time goes on the loop and on waiting for the last sum.
/// </summary>
internal static class LaneMatrix
{
    /// <summary>Sets each result to its row times the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(ReadOnlySpan<double> matrix, ReadOnlySpan<Lanes> values, Span<Lanes> results)
    {
        nint width = values.Length;
        ref double entry = ref Start(matrix, results.Length * width);
        int row = 0;
        for (; row + 4 <= results.Length; row += 4, entry = ref Unsafe.Add(ref entry, 3 * width))
        {
            Lanes a = default,
                b = default,
                c = default,
                d = default;
            foreach (Lanes value in values)
            {
                a = Fma(entry, value, a);
                b = Fma(Unsafe.Add(ref entry, width), value, b);
                c = Fma(Unsafe.Add(ref entry, 2 * width), value, c);
                d = Fma(Unsafe.Add(ref entry, 3 * width), value, d);
                entry = ref Unsafe.Add(ref entry, 1);
            }

            results[row] = a;
            results[row + 1] = b;
            results[row + 2] = c;
            results[row + 3] = d;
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
        for (; row + 4 <= factors.Length; row += 4, entry = ref Unsafe.Add(ref entry, 3 * width))
        {
            Lanes a = factors[row],
                b = factors[row + 1],
                c = factors[row + 2],
                d = factors[row + 3];
            foreach (ref Lanes total in totals)
            {
                total += Fma(
                    entry,
                    a,
                    Fma(
                        Unsafe.Add(ref entry, width),
                        b,
                        Fma(Unsafe.Add(ref entry, 2 * width), c, Unsafe.Add(ref entry, 3 * width) * d)
                    )
                );
                entry = ref Unsafe.Add(ref entry, 1);
            }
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

    /// <summary>Room for the transpose of some values, with the spare columns that <see cref="SumProducts"/> reads.</summary>
    public static double[] TransposeRoom(int values) => new double[Lanes.Count * (values + Lanes.Count)];

    /// <summary>Writes a row for each lane.</summary>
    public static void Transpose(ReadOnlySpan<double> lanes, Span<double> transpose)
    {
        int stride = transpose.Length / Lanes.Count;
        for (int i = 0; i < lanes.Length; i++)
            transpose[i % Lanes.Count * stride + i / Lanes.Count] = lanes[i];
    }

    /// <summary>
    /// Sets each entry to the sum over lanes of its row's factor times its column's value. The columns are the last values
    /// of a transpose, which turns the sums across lanes into sums of whole vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SumProducts(ReadOnlySpan<Lanes> factors, double[] transpose, Span<double> matrix)
    {
        if (matrix.IsEmpty)
            return;
        int width = matrix.Length / factors.Length,
            stride = transpose.Length / Lanes.Count;

        // The last columns go first, because their vector runs over into the start of the next row.
        for (int column = (width - 1) / Lanes.Count * Lanes.Count; column >= 0; column -= Lanes.Count)
        {
            int first = stride - Lanes.Count - width + column;
            Lanes v0 = From(ref transpose[first]),
                v1 = From(ref transpose[first + stride]),
                v2 = From(ref transpose[first + 2 * stride]),
                v3 = From(ref transpose[first + 3 * stride]);
            Lanes v4 = From(ref transpose[first + 4 * stride]),
                v5 = From(ref transpose[first + 5 * stride]),
                v6 = From(ref transpose[first + 6 * stride]),
                v7 = From(ref transpose[first + 7 * stride]);
            for (int row = 0, place = column; row < factors.Length; row++, place += width)
            {
                ref double lane = ref Unsafe.As<Lanes, double>(ref Unsafe.AsRef(in factors[row]));
                Lanes sum =
                    Fma(
                        lane,
                        v0,
                        Fma(Unsafe.Add(ref lane, 1), v1, Fma(Unsafe.Add(ref lane, 2), v2, Unsafe.Add(ref lane, 3) * v3))
                    )
                    + Fma(
                        Unsafe.Add(ref lane, 4),
                        v4,
                        Fma(Unsafe.Add(ref lane, 5), v5, Fma(Unsafe.Add(ref lane, 6), v6, Unsafe.Add(ref lane, 7) * v7))
                    );
                if (place + Lanes.Count <= matrix.Length)
                    From(ref matrix[place]) = sum;
                else
                    CopyWhatFits(sum, matrix[place..]);
            }
        }
    }

    // A number and the seven after it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Lanes From(ref double first) => ref Unsafe.As<double, Lanes>(ref first);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyWhatFits(Lanes values, Span<double> room)
    {
        for (int i = 0; i < room.Length; i++)
            room[i] = values[i];
    }

    // The one check of bounds.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Start(ReadOnlySpan<double> matrix, nint entries) =>
        ref MemoryMarshal.GetReference(matrix[..(int)entries]);
}
