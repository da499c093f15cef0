using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>Loops over an array of lanes.</summary>
internal static class LaneAlgebra
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<Lanes> values, Span<Lanes> totals)
    {
        for (int i = 0; i < totals.Length; i++)
            totals[i] += values[i];
    }

    /// <summary>Sets each result to the exponential of a multiple of its value. The sweeps share it, so that the JIT compiles it once.</summary>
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

    /// <summary>Four values share a logarithm, so each must be far from overflow and underflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes SumOfLogs(ReadOnlySpan<Lanes> values)
    {
        Lanes total = 0;
        for (int j = 0; j < values.Length; )
        {
            Lanes product = values[j++];
            for (; j % 4 != 0 && j < values.Length; j++)
                product *= values[j];
            total += Log(product);
        }

        return total;
    }
}
