using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime;

/// <summary>One truth value in each of eight draws, laid out like <see cref="Lanes"/>.</summary>
[StructLayout(LayoutKind.Explicit)]
internal readonly struct Mask
{
    private const uint AllBits = (1 << Lanes.Count) - 1;

    [FieldOffset(0)]
    public readonly Vector512<double> Whole;

    [FieldOffset(0)]
    public readonly Vector256<double> Low;

    [FieldOffset(32)]
    public readonly Vector256<double> High;

    [MethodImpl(AggressiveInlining)]
    public Mask(Vector512<double> whole)
    {
        Unsafe.SkipInit(out this);
        Whole = whole;
    }

    [MethodImpl(AggressiveInlining)]
    public Mask(Vector256<double> low, Vector256<double> high)
    {
        Unsafe.SkipInit(out this);
        Low = low;
        High = high;
    }

    /// <summary>Lane i as bit i.</summary>
    public uint Bits
    {
        [MethodImpl(AggressiveInlining)]
        get =>
            IsHardwareAccelerated
                ? (uint)Whole.ExtractMostSignificantBits()
                : Low.ExtractMostSignificantBits() | High.ExtractMostSignificantBits() << 4;
    }

    public bool this[int lane] => (Bits >> lane & 1) != 0;

    public int Count => (int)uint.PopCount(Bits);

    public bool Any
    {
        [MethodImpl(AggressiveInlining)]
        get => Bits != 0;
    }

    public bool All
    {
        [MethodImpl(AggressiveInlining)]
        get => Bits == AllBits;
    }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Mask(bool value) =>
        Unsafe.BitCast<Lanes, Mask>(BitConverter.Int64BitsToDouble(value ? -1 : 0));

    [MethodImpl(AggressiveInlining)]
    public static Mask operator &(Mask a, Mask b) =>
        IsHardwareAccelerated ? new(a.Whole & b.Whole) : new(a.Low & b.Low, a.High & b.High);

    [MethodImpl(AggressiveInlining)]
    public static Mask operator |(Mask a, Mask b) =>
        IsHardwareAccelerated ? new(a.Whole | b.Whole) : new(a.Low | b.Low, a.High | b.High);

    [MethodImpl(AggressiveInlining)]
    public static Mask operator !(Mask a) => IsHardwareAccelerated ? new(~a.Whole) : new(~a.Low, ~a.High);
}
