using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sdgm.Runtime;

/// <summary>One real number in each of eight independent draws.</summary>
internal readonly struct Lanes
{
    public const int Count = 8;

    public readonly Vector512<double> Vector;

    [MethodImpl(AggressiveInlining)]
    public Lanes(Vector512<double> vector) => Vector = vector;

    public Lanes(ReadOnlySpan<double> values) : this(Vector512.Create(values)) { }

    /// <summary>The first four lanes, and then their negatives.</summary>
    public Lanes Mirrored => new(Vector512.Create(Vector.GetLower(), -Vector.GetLower()));

    public double this[int lane] => Vector[lane];

    public Lanes With(int lane, double value) => new(Vector.WithElement(lane, value));

    [MethodImpl(AggressiveInlining)]
    public double Sum()
    {
        Vector256<double> four = Vector.GetLower() + Vector.GetUpper();
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    [MethodImpl(AggressiveInlining)]
    public double Mean() => Sum() * (1.0 / Count);

    [MethodImpl(AggressiveInlining)] public static implicit operator Lanes(double value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)] public static Lanes operator +(Lanes a, Lanes b) => new(a.Vector + b.Vector);
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(Lanes a, Lanes b) => new(a.Vector - b.Vector);
    [MethodImpl(AggressiveInlining)] public static Lanes operator *(Lanes a, Lanes b) => new(a.Vector * b.Vector);
    [MethodImpl(AggressiveInlining)] public static Lanes operator /(Lanes a, Lanes b) => new(a.Vector / b.Vector);
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(Lanes a) => new(-a.Vector);

    // The scalar forms spare the JIT a conversion at each use, which counts against its inlining budget.
    [MethodImpl(AggressiveInlining)] public static Lanes operator +(Lanes a, double b) => new(a.Vector + Vector512.Create(b));
    [MethodImpl(AggressiveInlining)] public static Lanes operator +(double a, Lanes b) => new(Vector512.Create(a) + b.Vector);
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(Lanes a, double b) => new(a.Vector - Vector512.Create(b));
    [MethodImpl(AggressiveInlining)] public static Lanes operator -(double a, Lanes b) => new(Vector512.Create(a) - b.Vector);
    [MethodImpl(AggressiveInlining)] public static Lanes operator *(Lanes a, double b) => new(a.Vector * b);
    [MethodImpl(AggressiveInlining)] public static Lanes operator *(double a, Lanes b) => new(b.Vector * a);

    [MethodImpl(AggressiveInlining)] public static Mask operator <(Lanes a, Lanes b) => new(Vector512.LessThan(a.Vector, b.Vector));
    [MethodImpl(AggressiveInlining)] public static Mask operator >(Lanes a, Lanes b) => new(Vector512.GreaterThan(a.Vector, b.Vector));
    [MethodImpl(AggressiveInlining)] public static Mask operator <=(Lanes a, Lanes b) => new(Vector512.LessThanOrEqual(a.Vector, b.Vector));
    [MethodImpl(AggressiveInlining)] public static Mask operator >=(Lanes a, Lanes b) => new(Vector512.GreaterThanOrEqual(a.Vector, b.Vector));
}
