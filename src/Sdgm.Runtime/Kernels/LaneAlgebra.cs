using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Runtime.Kernels;

/// <summary>Loops over an array of lanes.</summary>
internal static class LaneAlgebra
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<Lanes> values, Span<Lanes> totals)
    {
        for (int i = 0; i < totals.Length; i++)
            totals[i] += values[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddMultiple(in Lanes multiple, LaneArray values, LaneArray totals)
    {
        ReadOnlySpan<Lanes> terms = values.Span;
        Span<Lanes> sums = totals.Span;
        for (int i = 0; i < sums.Length; i++)
            sums[i] = Fma(multiple, terms[i], sums[i]);
    }

    /// <summary>The results may be the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(Lanes multiple, ReadOnlySpan<Lanes> values, Span<Lanes> results)
    {
        for (int i = 0; i < values.Length; i++)
            results[i] = multiple * values[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CopyWhere(in Mask lanes, ReadOnlySpan<Lanes> values, Span<Lanes> kept)
    {
        for (int j = 0; j < kept.Length; j++)
            kept[j] = Select(lanes, values[j], kept[j]);
    }

    /// <summary>exp(multiple * value). The sweeps share it, so that the JIT compiles it once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Exponentiate(double multiple, ReadOnlySpan<Lanes> values, Span<Lanes> results)
    {
        for (int i = 0; i < values.Length; i++)
            results[i] = Exp(multiple * values[i]);
    }

    /// <summary>The lanes in which every value is finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Mask AllFinite(ReadOnlySpan<Lanes> values)
    {
        Mask finite = true;
        foreach (ref readonly Lanes value in values)
            finite &= IsFinite(value);
        return finite;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes SumOfSquares(ReadOnlySpan<Lanes> values)
    {
        Lanes total = 0;
        foreach (Lanes value in values)
            total = Fma(value, value, total);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes Dot(LaneArray a, LaneArray b)
    {
        Lanes total = 0;
        for (int i = 0; i < a.Length; i++)
            total = Fma(a[i], b[i], total);
        return total;
    }

    /// <summary>Four values share a logarithm, so each must be far from overflow and underflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes SumOfLogs(ReadOnlySpan<Lanes> values)
    {
        const int ValuesInProduct = 4;
        Lanes total = 0;
        for (int start = 0; start < values.Length; start += ValuesInProduct)
        {
            int end = Math.Min(start + ValuesInProduct, values.Length);
            Lanes product = values[start];
            for (int j = start + 1; j < end; j++)
                product *= values[j];
            total += Log(product);
        }

        return total;
    }
}
