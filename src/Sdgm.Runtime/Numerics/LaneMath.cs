using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sdgm.Runtime;

/// <summary>Elementary functions on lanes. Each has a scalar twin of the same name in <see cref="ScalarMath"/>.</summary>
internal static class LaneMath
{
    // log 2 in two parts, so that a whole multiple of the first is exact.
    private const double Log2Head = 0.693145751953125;
    private const double Log2Tail = 1.4286068203094173e-6;

    // Adding this leaves a small number's nearest integer in the low bits of the sum.
    private const double Rounder = 6755399441055744.0;
    private const double SmallestNormal = 2.2250738585072014e-308;
    private const double ExpLimit = 708, ExpUnderflow = 746;

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fma(Lanes a, Lanes b, Lanes c) =>
        new(Vector512.MultiplyAddEstimate(a.Vector, b.Vector, c.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fma(double a, Lanes b, Lanes c) =>
        new(Vector512.MultiplyAddEstimate(Vector512.Create(a), b.Vector, c.Vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes Select(Mask mask, Lanes a, Lanes b) => new(Vector512.ConditionalSelect(mask.Vector, a.Vector, b.Vector));

    /// <summary>x where the mask holds, and zero elsewhere even if x is not a number.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Where(Mask mask, Lanes x) => new(mask.Vector & x.Vector);

    [MethodImpl(AggressiveInlining)] public static Mask Equal(Lanes a, Lanes b) => new(Vector512.Equals(a.Vector, b.Vector));
    [MethodImpl(AggressiveInlining)] public static Mask IsFinite(Lanes x) => Abs(x) < double.PositiveInfinity;
    [MethodImpl(AggressiveInlining)] public static Lanes Abs(Lanes x) => new(Vector512.Abs(x.Vector));
    [MethodImpl(AggressiveInlining)] public static Lanes Sqrt(Lanes x) => new(Vector512.Sqrt(x.Vector));
    [MethodImpl(AggressiveInlining)] public static Lanes Floor(Lanes x) => new(Vector512.Floor(x.Vector));
    [MethodImpl(AggressiveInlining)] public static Lanes Fmax(Lanes a, Lanes b) => Select((a < b) | !Equal(a, a), b, a);
    [MethodImpl(AggressiveInlining)] public static Lanes Fmin(Lanes a, Lanes b) => Select((a > b) | !Equal(a, a), b, a);
    [MethodImpl(AggressiveInlining)] public static Lanes Sign(Lanes x) => Where(x > 0, 1) - Where(x < 0, 1);

    /// <summary>The magnitude of a number that is not negative, with another's sign.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes WithSign(Lanes magnitude, Lanes sign) =>
        new(magnitude.Vector | (sign.Vector & Vector512.Create(-0.0)));

    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Exp(Lanes x) =>
        (Abs(x) < ExpLimit).All ? new(ExpInRange(x.Vector)) : ExpOfExtreme(x);

    /// <summary>exp(-|x|), with results below 1e-307 flushed to zero.</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Decay(Lanes x)
    {
        Lanes negative = -Abs(x);
        return Where(!(negative < -ExpLimit), new(ExpInRange(negative.Vector)));
    }

    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Log(Lanes x) =>
        ((x >= SmallestNormal) & (x < double.PositiveInfinity)).All ? new(LogOfNormal(x.Vector)) : LogOfEach(x);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Log1p(in Lanes x)
    {
        Lanes sum = 1 + x;
        if (!((sum >= SmallestNormal) & (sum < double.PositiveInfinity)).All) return Map(ScalarMath.Log1p, x);

        // The second term puts back what rounding 1 + x lost.
        return new Lanes(LogOfNormal(sum.Vector)) + (x - (sum - 1)) / sum;
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Expm1(in Lanes x) => Select(Abs(x) < 0.34, new(Expm1NearZero(x.Vector)), Exp(x) - 1);

    /// <summary>log(1 + exp(x)), given decay = exp(-|x|).</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Softplus(Lanes x, Lanes decay) =>
        Where(!(x < 0), x) + new Lanes(Log1pOfFraction(decay.Vector));

    /// <summary>log(exp(a) + exp(b)), given decay = exp(-|a - b|).</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes LogAdd(Lanes a, Lanes b, Lanes decay) =>
        Select(a < b, b, a) + new Lanes(Log1pOfFraction(decay.Vector));

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Tanh(in Lanes x)
    {
        Lanes less = Expm1(-2 * Select(Abs(x) > 30, 30, Abs(x)));
        return WithSign(Abs(less / (less + 2)), x);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Frozen(Lanes x) => x;

    /// <summary>1 / (1 + exp(-x)), given decay = exp(-|x|).</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Logistic(Lanes x, Lanes decay) => Select(x < 0, decay, 1) / (1 + decay);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Pow(in Lanes x, in Lanes y) =>
        ((x > 0) & IsFinite(x) & IsFinite(y)).All ? Exp(y * Log(x)) : Map(Math.Pow, x, y);

    public static Lanes Sin(in Lanes x) => new(Vector512.Sin(x.Vector));

    public static Lanes Cos(in Lanes x) => new(Vector512.Cos(x.Vector));

    public static Lanes Map(Func<double, double> function, in Lanes x)
    {
        Span<double> result = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++) result[lane] = function(x[lane]);
        return new(result);
    }

    public static Lanes Map(Func<double, double, double> function, in Lanes x, in Lanes y)
    {
        Span<double> result = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++) result[lane] = function(x[lane], y[lane]);
        return new(result);
    }

    public static Lanes Map(Func<double, double, double, double> function, in Lanes x, in Lanes y, in Lanes z)
    {
        Span<double> result = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++) result[lane] = function(x[lane], y[lane], z[lane]);
        return new(result);
    }

    // The rare cases stay out of line, to keep the loops that call for them small.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes ExpOfExtreme(Lanes x)
    {
        // A term too small to count is usual in log_sum_exp, and needs no scalar code.
        Mask vanishes = x < -ExpUnderflow;
        return (vanishes | (Abs(x) < ExpLimit)).All ? Where(!vanishes, new(ExpInRange(Where(!vanishes, x).Vector))) : Map(Math.Exp, x);
    }

    [MethodImpl(NoInlining)]
    private static Lanes LogOfEach(Lanes x) => Map(Math.Log, x);

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> ExpInRange(Vector512<double> x)
    {
        Vector512<double> shifted = Vector512.MultiplyAddEstimate(x, Vector512.Create(1.4426950408889634), Vector512.Create(Rounder));
        Vector512<double> doublings = shifted - Vector512.Create(Rounder);
        Vector512<double> rest = Vector512.MultiplyAddEstimate(doublings, Vector512.Create(-Log2Head), x);
        rest = Vector512.MultiplyAddEstimate(doublings, Vector512.Create(-Log2Tail), rest);
        Vector512<double> scale = ((shifted.AsInt64() << 52) + Vector512.Create(1.0).AsInt64()).AsDouble();
        return Vector512.MultiplyAddEstimate(Expm1NearZero(rest), scale, scale);
    }

    // A Chebyshev fit on |r| <= log(2) / 2, summed in pairs to shorten the dependency chain.
    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Expm1NearZero(Vector512<double> r)
    {
        Vector512<double> r2 = r * r, r4 = r2 * r2;
        Vector512<double> low = Vector512.MultiplyAddEstimate(Linear(r, 0.008333333333330065, 0.041666666666624164), r2, Linear(r, 0.16666666666666669, 0.5000000000000001));
        Vector512<double> high = Vector512.MultiplyAddEstimate(Linear(r, 2.7557268480310024e-6, 2.4801521322368692e-5), r2, Linear(r, 1.9841269863040545e-4, 0.0013888888917196719));
        high = Vector512.MultiplyAddEstimate(Linear(r, 2.5100375832561234e-8, 2.7620075879983367e-7), r4, high);
        return Vector512.MultiplyAddEstimate(Vector512.MultiplyAddEstimate(high, r4, low), r2, r);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> LogOfNormal(Vector512<double> x)
    {
        // x = 2^k m, with m between sqrt(1/2) and sqrt(2).
        Vector512<long> biased = (x.AsInt64() + Vector512.Create(0x3FF0000000000000 - 0x3FE6A09E667F3BCD)) >>> 52;
        Vector512<double> m = (x.AsInt64() - (biased << 52) + Vector512.Create(0x3FF0000000000000)).AsDouble();
        Vector512<double> k = (biased | Vector512.Create(Rounder).AsInt64()).AsDouble() - Vector512.Create(Rounder + 1023);
        Vector512<double> rest = TwiceAtanh((m - Vector512<double>.One) / (m + Vector512<double>.One));
        return Vector512.MultiplyAddEstimate(k, Vector512.Create(0.6931471805599453), rest);
    }

    // log(1 + f) for f in [0, 1]. Above sqrt(2) - 1 it is log 2 + log((1 + f) / 2).
    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Log1pOfFraction(Vector512<double> f)
    {
        Vector512<double> halved = Vector512.GreaterThan(f, Vector512.Create(0.41421356237309503)) & Vector512<double>.One;
        Vector512<double> rest = TwiceAtanh((f - halved) / (f + halved + Vector512.Create(2.0)));
        return Vector512.MultiplyAddEstimate(halved, Vector512.Create(0.6931471805599453), rest);
    }

    // A Chebyshev fit on |s| <= 3 - 2 sqrt(2).
    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> TwiceAtanh(Vector512<double> s)
    {
        Vector512<double> w = s * s, w2 = w * w;
        Vector512<double> low = Vector512.MultiplyAddEstimate(Linear(w, 0.2222221113479508, 0.28571428625975487), w2, Linear(w, 0.39999999999899505, 0.666666666666667));
        Vector512<double> high = Vector512.MultiplyAddEstimate(Vector512.Create(0.14616449685043406), w2, Linear(w, 0.15331721600556042, 0.18182889125261723));
        return Vector512.MultiplyAddEstimate(Vector512.MultiplyAddEstimate(high, w2 * w2, low), s * w, s + s);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> Linear(Vector512<double> x, double slope, double intercept) =>
        Vector512.MultiplyAddEstimate(x, Vector512.Create(slope), Vector512.Create(intercept));
}
