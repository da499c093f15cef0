using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sdgm.Inference;

/// <summary>Loops over plain numbers. Only the long ones use vectors, because code that does cannot be precompiled.</summary>
internal static class Dense
{
    private const int LongRow = 16;

    public static void AddMultiple(double factor, ReadOnlySpan<double> values, Span<double> totals)
    {
        for (int i = values.Length < LongRow ? 0 : AddWholeVectors(factor, values, totals); i < values.Length; i++)
            totals[i] += factor * values[i];
    }

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double total = 0;
        for (int i = 0; i < a.Length; i++)
            total += a[i] * b[i];
        return total;
    }

    /// <summary>Adds to each result a multiple of its row of a matrix times the values.</summary>
    public static void AddProducts(
        double multiple,
        ReadOnlySpan<double> matrix,
        ReadOnlySpan<double> values,
        Span<double> results
    )
    {
        int width = values.Length,
            row = 0;
        for (; row + 4 <= results.Length; row += 4)
        {
            ReadOnlySpan<double> first = matrix.Slice(row * width, width),
                second = matrix.Slice((row + 1) * width, width),
                third = matrix.Slice((row + 2) * width, width),
                fourth = matrix.Slice((row + 3) * width, width);
            double a = 0,
                b = 0,
                c = 0,
                d = 0;
            for (int i = 0; i < width; i++)
                (a, b, c, d) = (
                    a + first[i] * values[i],
                    b + second[i] * values[i],
                    c + third[i] * values[i],
                    d + fourth[i] * values[i]
                );
            results[row] += multiple * a;
            results[row + 1] += multiple * b;
            results[row + 2] += multiple * c;
            results[row + 3] += multiple * d;
        }

        for (; row < results.Length; row++)
            results[row] += multiple * Dot(matrix.Slice(row * width, width), values);
    }

    /// <summary>Adds to the totals a multiple of each row of a matrix times its factor.</summary>
    public static void AddRows(
        double multiple,
        ReadOnlySpan<double> matrix,
        ReadOnlySpan<double> factors,
        Span<double> totals
    )
    {
        int width = totals.Length,
            row = 0;
        for (; row + 4 <= factors.Length; row += 4)
        {
            ReadOnlySpan<double> first = matrix.Slice(row * width, width),
                second = matrix.Slice((row + 1) * width, width),
                third = matrix.Slice((row + 2) * width, width),
                fourth = matrix.Slice((row + 3) * width, width);
            double a = multiple * factors[row],
                b = multiple * factors[row + 1],
                c = multiple * factors[row + 2],
                d = multiple * factors[row + 3];
            for (int i = 0; i < width; i++)
                totals[i] += a * first[i] + b * second[i] + (c * third[i] + d * fourth[i]);
        }

        for (; row < factors.Length; row++)
            AddMultiple(multiple * factors[row], matrix.Slice(row * width, width), totals);
    }

    public static void Fill(Span<double> values, double value)
    {
        foreach (ref double each in values)
            each = value;
    }

    public static void Clamp(Span<double> values, double least, double most)
    {
        foreach (ref double value in values)
        {
            if (value < least)
                value = least;
            else if (value > most)
                value = most;
        }
    }

    /// <summary>The point that lies past another, by a multiple of the way there.</summary>
    public static double[] Beyond(double[] from, double[] to, double multiple)
    {
        double[] result = (double[])to.Clone();
        AddMultiple(multiple, to, result);
        AddMultiple(-multiple, from, result);
        return result;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static int AddWholeVectors(double factor, ReadOnlySpan<double> values, Span<double> totals)
    {
        int i = 0;
        totals = totals[..values.Length];
        for (; i + Vector<double>.Count <= values.Length; i += Vector<double>.Count)
            (Vector.LoadUnsafe(in totals[i]) + factor * Vector.LoadUnsafe(in values[i])).StoreUnsafe(ref totals[i]);
        return i;
    }
}
