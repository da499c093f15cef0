using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime;

/// <summary>
/// One real number in each of eight independent draws. Without AVX-512 each operation works on two halves. The
/// framework's own fallback does too, but through so many inlined calls that the JIT is slow on it, and stops inlining
/// in a model's loops.
/// </summary>
[StructLayout(LayoutKind.Explicit)]
internal readonly struct Lanes
{
    public const int Count = 8;

    [FieldOffset(0)]
    public readonly Vector512<double> Whole;

    [FieldOffset(0)]
    public readonly Vector256<double> Low;

    [FieldOffset(32)]
    public readonly Vector256<double> High;

    [MethodImpl(AggressiveInlining)]
    public Lanes(Vector512<double> whole)
    {
        Unsafe.SkipInit(out this);
        Whole = whole;
    }

    [MethodImpl(AggressiveInlining)]
    public Lanes(Vector256<double> low, Vector256<double> high)
    {
        Unsafe.SkipInit(out this);
        Low = low;
        High = high;
    }

    public Lanes(ReadOnlySpan<double> values) =>
        this = Unsafe.ReadUnaligned<Lanes>(
            ref Unsafe.As<double, byte>(ref MemoryMarshal.GetReference(values[..Count]))
        );

    /// <summary>The first four lanes, and then their negatives.</summary>
    public Lanes Mirrored => new(Low, -Low);

    public double this[int lane] => Whole[lane];

    public Lanes With(int lane, double value) => new(Whole.WithElement(lane, value));

    [MethodImpl(AggressiveInlining)]
    public double Sum()
    {
        Vector256<double> four = IsHardwareAccelerated ? Whole.GetLower() + Whole.GetUpper() : Low + High;
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    [MethodImpl(AggressiveInlining)]
    public double Mean() => Sum() * (1.0 / Count);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes(double value) =>
        IsHardwareAccelerated ? new(Create(value)) : new(Vector256.Create(value), Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole + b.Whole) : new(a.Low + b.Low, a.High + b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole - b.Whole) : new(a.Low - b.Low, a.High - b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole * b.Whole) : new(a.Low * b.Low, a.High * b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator /(Lanes a, Lanes b) =>
        IsHardwareAccelerated ? new(a.Whole / b.Whole) : new(a.Low / b.Low, a.High / b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a) => IsHardwareAccelerated ? new(-a.Whole) : new(-a.Low, -a.High);

    // The scalar forms spare the JIT a conversion at each use, which counts against its inlining budget.
    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, double b) =>
        IsHardwareAccelerated
            ? new(a.Whole + Create(b))
            : new(a.Low + Vector256.Create(b), a.High + Vector256.Create(b));

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(double a, Lanes b) =>
        IsHardwareAccelerated
            ? new(Create(a) + b.Whole)
            : new(Vector256.Create(a) + b.Low, Vector256.Create(a) + b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a, double b) =>
        IsHardwareAccelerated
            ? new(a.Whole - Create(b))
            : new(a.Low - Vector256.Create(b), a.High - Vector256.Create(b));

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(double a, Lanes b) =>
        IsHardwareAccelerated
            ? new(Create(a) - b.Whole)
            : new(Vector256.Create(a) - b.Low, Vector256.Create(a) - b.High);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, double b) =>
        IsHardwareAccelerated ? new(a.Whole * b) : new(a.Low * b, a.High * b);

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(double a, Lanes b) =>
        IsHardwareAccelerated ? new(b.Whole * a) : new(b.Low * a, b.High * a);

    [MethodImpl(AggressiveInlining)]
    public static Mask operator <(Lanes a, Lanes b) =>
        IsHardwareAccelerated
            ? new(LessThan(a.Whole, b.Whole))
            : new(Vector256.LessThan(a.Low, b.Low), Vector256.LessThan(a.High, b.High));

    [MethodImpl(AggressiveInlining)]
    public static Mask operator >(Lanes a, Lanes b) =>
        IsHardwareAccelerated
            ? new(GreaterThan(a.Whole, b.Whole))
            : new(Vector256.GreaterThan(a.Low, b.Low), Vector256.GreaterThan(a.High, b.High));

    [MethodImpl(AggressiveInlining)]
    public static Mask operator <=(Lanes a, Lanes b) =>
        IsHardwareAccelerated
            ? new(LessThanOrEqual(a.Whole, b.Whole))
            : new(Vector256.LessThanOrEqual(a.Low, b.Low), Vector256.LessThanOrEqual(a.High, b.High));

    [MethodImpl(AggressiveInlining)]
    public static Mask operator >=(Lanes a, Lanes b) =>
        IsHardwareAccelerated
            ? new(GreaterThanOrEqual(a.Whole, b.Whole))
            : new(Vector256.GreaterThanOrEqual(a.Low, b.Low), Vector256.GreaterThanOrEqual(a.High, b.High));
}
