using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sdgm.Runtime.Kernels;

/// <summary>Loops over plain numbers. Only long ones use vectors, as code that does cannot be precompiled.</summary>
internal static class Dense
{
    // A shorter row does not repay the call.
    private const int LongRow = 16;

    // Rows are usually short, so taking several at once saves on the loop and on waiting for each sum.
    private const int RowsAtOnce = 4;

    public static void AddMultiple(double factor, ReadOnlySpan<double> values, Span<double> totals)
    {
        int done = values.Length < LongRow ? 0 : AddWholeVectors(factor, values, totals);
        for (int i = done; i < values.Length; i++)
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
        int width = values.Length;
        int row = 0;
        for (; row + RowsAtOnce <= results.Length; row += RowsAtOnce)
        {
            ReadOnlySpan<double> first = matrix.Slice(row * width, width);
            ReadOnlySpan<double> second = matrix.Slice((row + 1) * width, width);
            ReadOnlySpan<double> third = matrix.Slice((row + 2) * width, width);
            ReadOnlySpan<double> fourth = matrix.Slice((row + 3) * width, width);
            double ofFirst = 0;
            double ofSecond = 0;
            double ofThird = 0;
            double ofFourth = 0;
            for (int i = 0; i < width; i++)
            {
                ofFirst += first[i] * values[i];
                ofSecond += second[i] * values[i];
                ofThird += third[i] * values[i];
                ofFourth += fourth[i] * values[i];
            }

            results[row] += multiple * ofFirst;
            results[row + 1] += multiple * ofSecond;
            results[row + 2] += multiple * ofThird;
            results[row + 3] += multiple * ofFourth;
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
        int width = totals.Length;
        int row = 0;
        for (; row + RowsAtOnce <= factors.Length; row += RowsAtOnce)
        {
            ReadOnlySpan<double> first = matrix.Slice(row * width, width);
            ReadOnlySpan<double> second = matrix.Slice((row + 1) * width, width);
            ReadOnlySpan<double> third = matrix.Slice((row + 2) * width, width);
            ReadOnlySpan<double> fourth = matrix.Slice((row + 3) * width, width);
            double byFirst = multiple * factors[row];
            double bySecond = multiple * factors[row + 1];
            double byThird = multiple * factors[row + 2];
            double byFourth = multiple * factors[row + 3];
            for (int i = 0; i < width; i++)
                totals[i] += byFirst * first[i] + bySecond * second[i] + (byThird * third[i] + byFourth * fourth[i]);
        }

        for (; row < factors.Length; row++)
            AddMultiple(multiple * factors[row], matrix.Slice(row * width, width), totals);
    }

    public static void Fill(Span<double> values, double value)
    {
        foreach (ref double each in values)
            each = value;
    }

    public static void Clamp(Span<double> values, double min, double max)
    {
        foreach (ref double value in values)
        {
            if (value < min)
                value = min;
            else if (value > max)
                value = max;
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
        {
            Vector<double> sum = Vector.LoadUnsafe(in totals[i]) + factor * Vector.LoadUnsafe(in values[i]);
            sum.StoreUnsafe(ref totals[i]);
        }
        return i;
    }
}
