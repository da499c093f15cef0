using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sdgm.Runtime;

/// <summary>One real number in each of eight independent draws.</summary>
internal readonly struct Lanes
{
    public const int Count = 8;

    // Two halves rather than a Vector512: see "Lanes" in docs/architecture.md.
    public readonly Vector256<double> Low;
    public readonly Vector256<double> High;

    [MethodImpl(AggressiveInlining)]
    public Lanes(Vector256<double> low, Vector256<double> high)
    {
        Low = low;
        High = high;
    }

    public Lanes(ReadOnlySpan<double> values) : this(Vector256.Create(values), Vector256.Create(values[4..])) { }

    public double this[int lane] => lane < 4 ? Low[lane] : High[lane - 4];

    public Lanes With(int lane, double value) =>
        lane < 4 ? new(Low.WithElement(lane, value), High) : new(Low, High.WithElement(lane - 4, value));

    [MethodImpl(AggressiveInlining)]
    public double Sum()
    {
        Vector256<double> four = Low + High;
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    [MethodImpl(AggressiveInlining)]
    public double Mean() => Sum() * (1.0 / Count);

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes(double value)
    {
        var all = Vector256.Create(value);
        return new(all, all);
    }

    [MethodImpl(AggressiveInlining)] public static Lanes operator +(Lanes a, Lanes b) => new(a.Low + b.Low, a.High + b.High);
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(Lanes a, Lanes b) => new(a.Low - b.Low, a.High - b.High);
    [MethodImpl(AggressiveInlining)] public static Lanes operator *(Lanes a, Lanes b) => new(a.Low * b.Low, a.High * b.High);
    [MethodImpl(AggressiveInlining)] public static Lanes operator /(Lanes a, Lanes b) => new(a.Low / b.Low, a.High / b.High);
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(Lanes a) => new(-a.Low, -a.High);

    // The scalar forms spare the JIT a conversion at each use, which counts against its inlining budget.
    [MethodImpl(AggressiveInlining)] public static Lanes operator +(Lanes a, double b) => new(a.Low + Vector256.Create(b), a.High + Vector256.Create(b));
    [MethodImpl(AggressiveInlining)] public static Lanes operator +(double a, Lanes b) => new(Vector256.Create(a) + b.Low, Vector256.Create(a) + b.High);
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(Lanes a, double b) => new(a.Low - Vector256.Create(b), a.High - Vector256.Create(b));
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(double a, Lanes b) => new(Vector256.Create(a) - b.Low, Vector256.Create(a) - b.High);
    [MethodImpl(AggressiveInlining)] public static Lanes operator *(Lanes a, double b) => new(a.Low * b, a.High * b);
    [MethodImpl(AggressiveInlining)] public static Lanes operator *(double a, Lanes b) => new(b.Low * a, b.High * a);

    [MethodImpl(AggressiveInlining)] public static Mask operator <(Lanes a, Lanes b) => new(Vector256.LessThan(a.Low, b.Low), Vector256.LessThan(a.High, b.High));
    [MethodImpl(AggressiveInlining)] public static Mask operator >(Lanes a, Lanes b) => new(Vector256.GreaterThan(a.Low, b.Low), Vector256.GreaterThan(a.High, b.High));
    [MethodImpl(AggressiveInlining)] public static Mask operator <=(Lanes a, Lanes b) => new(Vector256.LessThanOrEqual(a.Low, b.Low), Vector256.LessThanOrEqual(a.High, b.High));
    [MethodImpl(AggressiveInlining)] public static Mask operator >=(Lanes a, Lanes b) => new(Vector256.GreaterThanOrEqual(a.Low, b.Low), Vector256.GreaterThanOrEqual(a.High, b.High));
}
