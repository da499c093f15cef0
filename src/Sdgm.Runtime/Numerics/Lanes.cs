using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime.Numerics;

/// <summary>
/// One real number in each of eight independent draws. Each operation works on the whole with AVX-512, on two halves
/// with AVX2, and on four quarters otherwise, as on ARM. The framework's own fallback splits vectors too, but through
/// so many inlined calls that the JIT is slow on it, and stops inlining in a model's loops.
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

    [FieldOffset(0)]
    public readonly Vector128<double> First;

    [FieldOffset(16)]
    public readonly Vector128<double> Second;

    [FieldOffset(32)]
    public readonly Vector128<double> Third;

    [FieldOffset(48)]
    public readonly Vector128<double> Fourth;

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

    [MethodImpl(AggressiveInlining)]
    public Lanes(Vector128<double> first, Vector128<double> second, Vector128<double> third, Vector128<double> fourth)
    {
        Unsafe.SkipInit(out this);
        First = first;
        Second = second;
        Third = third;
        Fourth = fourth;
    }

    public Lanes(ReadOnlySpan<double> values) =>
        this = Unsafe.ReadUnaligned<Lanes>(
            ref Unsafe.As<double, byte>(ref MemoryMarshal.GetReference(values[..Count]))
        );

    /// <summary>The first four lanes, and then their negatives.</summary>
    public Lanes Mirrored => new(First, Second, -First, -Second);

    public double this[int lane] => IsHardwareAccelerated ? Whole[lane] : Unsafe.BitCast<Lanes, Numbers>(this)[lane];

    public Lanes With(int lane, double value) => new(Whole.WithElement(lane, value));

    [MethodImpl(AggressiveInlining)]
    public double Sum()
    {
        Vector128<double> two;
        if (Vector256.IsHardwareAccelerated)
        {
            Vector256<double> four = IsHardwareAccelerated ? Whole.GetLower() + Whole.GetUpper() : Low + High;
            two = four.GetLower() + four.GetUpper();
        }
        else
        {
            two = First + Third + (Second + Fourth);
        }

        return two[0] + two[1];
    }

    [MethodImpl(AggressiveInlining)]
    public double Mean() => Sum() * (1.0 / Count);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes(double value)
    {
        if (IsHardwareAccelerated)
            return new(Create(value));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Create(value), Vector256.Create(value));
        return new(Vector128.Create(value), Vector128.Create(value), Vector128.Create(value), Vector128.Create(value));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole + b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low + b.Low, a.High + b.High);
        return new(a.First + b.First, a.Second + b.Second, a.Third + b.Third, a.Fourth + b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole - b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low - b.Low, a.High - b.High);
        return new(a.First - b.First, a.Second - b.Second, a.Third - b.Third, a.Fourth - b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole * b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low * b.Low, a.High * b.High);
        return new(a.First * b.First, a.Second * b.Second, a.Third * b.Third, a.Fourth * b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator /(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole / b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low / b.Low, a.High / b.High);
        return new(a.First / b.First, a.Second / b.Second, a.Third / b.Third, a.Fourth / b.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a)
    {
        if (IsHardwareAccelerated)
            return new(-a.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(-a.Low, -a.High);
        return new(-a.First, -a.Second, -a.Third, -a.Fourth);
    }

    // The scalar forms spare the JIT a conversion at each use, which counts against its inlining budget.
    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(Lanes a, double b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole + Create(b));
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low + Vector256.Create(b), a.High + Vector256.Create(b));
        return new(
            a.First + Vector128.Create(b),
            a.Second + Vector128.Create(b),
            a.Third + Vector128.Create(b),
            a.Fourth + Vector128.Create(b)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator +(double a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(Create(a) + b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Create(a) + b.Low, Vector256.Create(a) + b.High);
        return new(
            Vector128.Create(a) + b.First,
            Vector128.Create(a) + b.Second,
            Vector128.Create(a) + b.Third,
            Vector128.Create(a) + b.Fourth
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(Lanes a, double b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole - Create(b));
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low - Vector256.Create(b), a.High - Vector256.Create(b));
        return new(
            a.First - Vector128.Create(b),
            a.Second - Vector128.Create(b),
            a.Third - Vector128.Create(b),
            a.Fourth - Vector128.Create(b)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator -(double a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(Create(a) - b.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Create(a) - b.Low, Vector256.Create(a) - b.High);
        return new(
            Vector128.Create(a) - b.First,
            Vector128.Create(a) - b.Second,
            Vector128.Create(a) - b.Third,
            Vector128.Create(a) - b.Fourth
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(Lanes a, double b)
    {
        if (IsHardwareAccelerated)
            return new(a.Whole * b);
        if (Vector256.IsHardwareAccelerated)
            return new(a.Low * b, a.High * b);
        return new(a.First * b, a.Second * b, a.Third * b, a.Fourth * b);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes operator *(double a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(b.Whole * a);
        if (Vector256.IsHardwareAccelerated)
            return new(b.Low * a, b.High * a);
        return new(b.First * a, b.Second * a, b.Third * a, b.Fourth * a);
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask operator <(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(LessThan(a.Whole, b.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.LessThan(a.Low, b.Low), Vector256.LessThan(a.High, b.High));
        return new(
            Vector128.LessThan(a.First, b.First),
            Vector128.LessThan(a.Second, b.Second),
            Vector128.LessThan(a.Third, b.Third),
            Vector128.LessThan(a.Fourth, b.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask operator >(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(GreaterThan(a.Whole, b.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.GreaterThan(a.Low, b.Low), Vector256.GreaterThan(a.High, b.High));
        return new(
            Vector128.GreaterThan(a.First, b.First),
            Vector128.GreaterThan(a.Second, b.Second),
            Vector128.GreaterThan(a.Third, b.Third),
            Vector128.GreaterThan(a.Fourth, b.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask operator <=(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(LessThanOrEqual(a.Whole, b.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.LessThanOrEqual(a.Low, b.Low), Vector256.LessThanOrEqual(a.High, b.High));
        return new(
            Vector128.LessThanOrEqual(a.First, b.First),
            Vector128.LessThanOrEqual(a.Second, b.Second),
            Vector128.LessThanOrEqual(a.Third, b.Third),
            Vector128.LessThanOrEqual(a.Fourth, b.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask operator >=(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(GreaterThanOrEqual(a.Whole, b.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.GreaterThanOrEqual(a.Low, b.Low), Vector256.GreaterThanOrEqual(a.High, b.High));
        return new(
            Vector128.GreaterThanOrEqual(a.First, b.First),
            Vector128.GreaterThanOrEqual(a.Second, b.Second),
            Vector128.GreaterThanOrEqual(a.Third, b.Third),
            Vector128.GreaterThanOrEqual(a.Fourth, b.Fourth)
        );
    }

    [InlineArray(Count)]
    private struct Numbers
    {
        private double first;
    }
}
