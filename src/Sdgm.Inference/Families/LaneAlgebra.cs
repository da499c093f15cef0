using System.Numerics;
using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>The short dense loops of the sweeps.</summary>
internal static class LaneAlgebra
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Dot(ReadOnlySpan<double> weights, ReadOnlySpan<Lanes> values)
    {
        values = values[..weights.Length];
        Lanes total = default;
        for (int i = 0; i < weights.Length; i++) total = Fma(weights[i], values[i], total);
        return total;
    }

    /// <summary>Adds each weight times one value to its own total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Spread(ReadOnlySpan<double> weights, Lanes value, Span<Lanes> totals)
    {
        totals = totals[..weights.Length];
        for (int i = 0; i < weights.Length; i++) totals[i] = Fma(weights[i], value, totals[i]);
    }

    /// <summary>The sum over lanes of one value times each of several.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SumProducts(Lanes value, ReadOnlySpan<Lanes> others, Span<double> sums)
    {
        others = others[..sums.Length];
        for (int i = 0; i < sums.Length; i++) sums[i] = (value * others[i]).Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddMultiple(double factor, ReadOnlySpan<double> values, Span<double> totals)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= values.Length; i += Vector<double>.Count)
            (new Vector<double>(totals[i..]) + factor * new Vector<double>(values[i..])).CopyTo(totals[i..]);
        for (; i < values.Length; i++) totals[i] += factor * values[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double total = 0;
        for (int i = 0; i < a.Length; i++) total += a[i] * b[i];
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<Lanes> values, Span<Lanes> totals)
    {
        for (int i = 0; i < totals.Length; i++) totals[i] += values[i];
    }

    public static void Clamp(Span<double> values, double least, double most)
    {
        foreach (ref double value in values)
        {
            if (value < least) value = least;
            else if (value > most) value = most;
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

    /// <summary>The lanes in which every value is finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Mask AllFinite(ReadOnlySpan<Lanes> values)
    {
        Mask finite = true;
        foreach (ref readonly Lanes value in values) finite &= IsFinite(value);
        return finite;
    }
}
