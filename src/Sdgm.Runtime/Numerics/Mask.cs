using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sdgm.Runtime;

/// <summary>One truth value in each of eight draws.</summary>
internal readonly struct Mask
{
    public readonly Vector256<double> Low;
    public readonly Vector256<double> High;

    [MethodImpl(AggressiveInlining)]
    public Mask(Vector256<double> low, Vector256<double> high)
    {
        Low = low;
        High = high;
    }

    /// <summary>Lane i as bit i.</summary>
    public uint Bits => Low.ExtractMostSignificantBits() | (High.ExtractMostSignificantBits() << 4);

    public bool this[int lane] => (Bits >> lane & 1) != 0;

    public int Count => (int)uint.PopCount(Bits);

    public bool Any { [MethodImpl(AggressiveInlining)] get => (Low | High).ExtractMostSignificantBits() != 0; }

    public bool All { [MethodImpl(AggressiveInlining)] get => (Low & High).ExtractMostSignificantBits() == 15; }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Mask(bool value)
    {
        Vector256<double> all = Vector256.Create(value ? -1L : 0L).AsDouble();
        return new(all, all);
    }

    [MethodImpl(AggressiveInlining)] public static Mask operator &(Mask a, Mask b) => new(a.Low & b.Low, a.High & b.High);
    [MethodImpl(AggressiveInlining)] public static Mask operator |(Mask a, Mask b) => new(a.Low | b.Low, a.High | b.High);
    [MethodImpl(AggressiveInlining)] public static Mask operator !(Mask a) => new(~a.Low, ~a.High);
}
