using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime.Numerics;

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

    [FieldOffset(0)]
    public readonly Vector128<double> First;

    [FieldOffset(16)]
    public readonly Vector128<double> Second;

    [FieldOffset(32)]
    public readonly Vector128<double> Third;

    [FieldOffset(48)]
    public readonly Vector128<double> Fourth;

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

    [MethodImpl(AggressiveInlining)]
    public Mask(Vector128<double> first, Vector128<double> second, Vector128<double> third, Vector128<double> fourth)
    {
        Unsafe.SkipInit(out this);
        First = first;
        Second = second;
        Third = third;
        Fourth = fourth;
    }

    /// <summary>Lane i as bit i.</summary>
    public uint Bits
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            if (IsHardwareAccelerated)
                return (uint)Whole.ExtractMostSignificantBits();
            if (Vector256.IsHardwareAccelerated)
                return Low.ExtractMostSignificantBits() | High.ExtractMostSignificantBits() << 4;

            uint low = First.ExtractMostSignificantBits() | Second.ExtractMostSignificantBits() << 2;
            uint high = Third.ExtractMostSignificantBits() | Fourth.ExtractMostSignificantBits() << 2;
            return low | high << 4;
        }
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
    public static Mask operator &(Mask a, Mask b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole & b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low & b.Low, a.High & b.High);
        return new(a.First & b.First, a.Second & b.Second, a.Third & b.Third, a.Fourth & b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask operator |(Mask a, Mask b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole | b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low | b.Low, a.High | b.High);
        return new(a.First | b.First, a.Second | b.Second, a.Third | b.Third, a.Fourth | b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask operator !(Mask a)
    {
        if (IsHardwareAccelerated)
            return new(~a.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(~a.Low, ~a.High);
        return new(~a.First, ~a.Second, ~a.Third, ~a.Fourth);
    }
}
