using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.Intrinsics.Vector512;

namespace Sdgm.Runtime.Numerics;

/// <summary>Elementary functions on lanes. Each has a twin of the same name in <see cref="ScalarMath"/>.</summary>
internal static class LaneMath
{
    private const double Log2 = 0.6931471805599453;
    private const double InverseLog2 = 1.4426950408889634;

    // log 2 in two parts, so that a whole multiple of the first is exact.
    private const double Log2Head = 0.693145751953125;
    private const double Log2Tail = 1.4286068203094173e-6;

    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const long FractionMask = (1L << FractionBits) - 1;
    private const long BitsOfOne = 0x3FF0000000000000;
    private const long BitsOfSqrtHalf = 0x3FE6A09E667F3BCD;
    private const double SmallestNormal = 2.2250738585072014e-308;
    private const double SqrtTwoLessOne = 0.41421356237309503;

    // Adding this leaves a small number's nearest integer in the low bits of the sum.
    private const double Rounder = 6755399441055744.0;
    private const double BiasedRounder = Rounder + ExponentBias;

    // Within the first, exp is a normal number. Below minus the second, it is zero.
    private const double ExpLimit = 708;
    private const double ExpUnderflow = 746;

    // Just inside log(2) / 2, where the fit of expm1 holds.
    private const double Expm1Reach = 0.34;

    // Past this, tanh is one to the last bit.
    private const double TanhLimit = 30;

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fma(Lanes a, Lanes b, Lanes c)
    {
        if (IsHardwareAccelerated)
            return new(MultiplyAddEstimate(a.Whole, b.Whole, c.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(
                Vector256.MultiplyAddEstimate(a.Low, b.Low, c.Low),
                Vector256.MultiplyAddEstimate(a.High, b.High, c.High)
            );
        return new(
            Vector128.MultiplyAddEstimate(a.First, b.First, c.First),
            Vector128.MultiplyAddEstimate(a.Second, b.Second, c.Second),
            Vector128.MultiplyAddEstimate(a.Third, b.Third, c.Third),
            Vector128.MultiplyAddEstimate(a.Fourth, b.Fourth, c.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fma(double a, Lanes b, Lanes c)
    {
        if (IsHardwareAccelerated)
            return new(MultiplyAddEstimate(Create(a), b.Whole, c.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(
                Vector256.MultiplyAddEstimate(Vector256.Create(a), b.Low, c.Low),
                Vector256.MultiplyAddEstimate(Vector256.Create(a), b.High, c.High)
            );
        return new(
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.First, c.First),
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Second, c.Second),
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Third, c.Third),
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Fourth, c.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fma(double a, Lanes b, double c)
    {
        if (IsHardwareAccelerated)
            return new(MultiplyAddEstimate(Create(a), b.Whole, Create(c)));
        if (Vector256.IsHardwareAccelerated)
            return new(
                Vector256.MultiplyAddEstimate(Vector256.Create(a), b.Low, Vector256.Create(c)),
                Vector256.MultiplyAddEstimate(Vector256.Create(a), b.High, Vector256.Create(c))
            );
        return new(
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.First, Vector128.Create(c)),
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Second, Vector128.Create(c)),
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Third, Vector128.Create(c)),
            Vector128.MultiplyAddEstimate(Vector128.Create(a), b.Fourth, Vector128.Create(c))
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fma(Lanes a, Lanes b, double c)
    {
        if (IsHardwareAccelerated)
            return new(MultiplyAddEstimate(a.Whole, b.Whole, Create(c)));
        if (Vector256.IsHardwareAccelerated)
            return new(
                Vector256.MultiplyAddEstimate(a.Low, b.Low, Vector256.Create(c)),
                Vector256.MultiplyAddEstimate(a.High, b.High, Vector256.Create(c))
            );
        return new(
            Vector128.MultiplyAddEstimate(a.First, b.First, Vector128.Create(c)),
            Vector128.MultiplyAddEstimate(a.Second, b.Second, Vector128.Create(c)),
            Vector128.MultiplyAddEstimate(a.Third, b.Third, Vector128.Create(c)),
            Vector128.MultiplyAddEstimate(a.Fourth, b.Fourth, Vector128.Create(c))
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Select(Mask mask, Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(ConditionalSelect(mask.Whole, a.Whole, b.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(
                Vector256.ConditionalSelect(mask.Low, a.Low, b.Low),
                Vector256.ConditionalSelect(mask.High, a.High, b.High)
            );
        return new(
            Vector128.ConditionalSelect(mask.First, a.First, b.First),
            Vector128.ConditionalSelect(mask.Second, a.Second, b.Second),
            Vector128.ConditionalSelect(mask.Third, a.Third, b.Third),
            Vector128.ConditionalSelect(mask.Fourth, a.Fourth, b.Fourth)
        );
    }

    /// <summary>x where the mask holds, and zero elsewhere even if x is not a number.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Where(Mask mask, Lanes x)
    {
        if (IsHardwareAccelerated)
            return new(mask.Whole & x.Whole);
        if (Vector256.IsHardwareAccelerated)
            return new(mask.Low & x.Low, mask.High & x.High);
        return new(mask.First & x.First, mask.Second & x.Second, mask.Third & x.Third, mask.Fourth & x.Fourth);
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask Equal(Lanes a, Lanes b)
    {
        if (IsHardwareAccelerated)
            return new(Vector512.Equals(a.Whole, b.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Equals(a.Low, b.Low), Vector256.Equals(a.High, b.High));
        return new(
            Vector128.Equals(a.First, b.First),
            Vector128.Equals(a.Second, b.Second),
            Vector128.Equals(a.Third, b.Third),
            Vector128.Equals(a.Fourth, b.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Abs(Lanes x)
    {
        if (IsHardwareAccelerated)
            return new(Vector512.Abs(x.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Abs(x.Low), Vector256.Abs(x.High));
        return new(Vector128.Abs(x.First), Vector128.Abs(x.Second), Vector128.Abs(x.Third), Vector128.Abs(x.Fourth));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Sqrt(Lanes x)
    {
        if (IsHardwareAccelerated)
            return new(Vector512.Sqrt(x.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Sqrt(x.Low), Vector256.Sqrt(x.High));
        return new(
            Vector128.Sqrt(x.First),
            Vector128.Sqrt(x.Second),
            Vector128.Sqrt(x.Third),
            Vector128.Sqrt(x.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Floor(Lanes x)
    {
        if (IsHardwareAccelerated)
            return new(Vector512.Floor(x.Whole));
        if (Vector256.IsHardwareAccelerated)
            return new(Vector256.Floor(x.Low), Vector256.Floor(x.High));
        return new(
            Vector128.Floor(x.First),
            Vector128.Floor(x.Second),
            Vector128.Floor(x.Third),
            Vector128.Floor(x.Fourth)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public static Mask IsFinite(Lanes x) => Abs(x) < double.PositiveInfinity;

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fmax(Lanes a, Lanes b) => Select((a < b) | !Equal(a, a), b, a);

    [MethodImpl(AggressiveInlining)]
    public static Lanes Fmin(Lanes a, Lanes b) => Select((a > b) | !Equal(a, a), b, a);

    [MethodImpl(AggressiveInlining)]
    public static Lanes Sign(Lanes x) => Where(x > 0, 1) - Where(x < 0, 1);

    /// <summary>The magnitude of a number that is not negative, with another's sign.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes WithSign(Lanes magnitude, Lanes sign) => LaneBits.Or(magnitude, LaneBits.And(sign, -0.0));

    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Exp(Lanes x) => (Abs(x) < ExpLimit).All ? ExpInRange(x) : ExpOfExtreme(x);

    /// <summary>exp(-|x|), with results below 1e-307 flushed to zero.</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Decay(Lanes x)
    {
        Lanes negative = -Abs(x);
        return Where(!(negative < -ExpLimit), ExpInRange(negative));
    }

    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Log(Lanes x) =>
        ((x >= SmallestNormal) & (x < double.PositiveInfinity)).All ? LogOfNormal(x) : LogOfExtreme(x);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Log1p(in Lanes x)
    {
        Lanes sum = 1 + x;
        if (!((sum >= SmallestNormal) & (sum < double.PositiveInfinity)).All)
            return Map(ScalarMath.Log1p, x);

        // The second term puts back what rounding 1 + x lost.
        return LogOfNormal(sum) + (x - (sum - 1)) / sum;
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Expm1(in Lanes x) => Select(Abs(x) < Expm1Reach, Expm1NearZero(x), Exp(x) - 1);

    /// <summary>log(1 + exp(x)), given decay = exp(-|x|).</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes Softplus(Lanes x, Lanes decay) => Where(!(x < 0), x) + Log1pOfFraction(decay);

    /// <summary>log(exp(a) + exp(b)), given decay = exp(-|a - b|).</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public static Lanes LogAdd(Lanes a, Lanes b, Lanes decay) => Select(a < b, b, a) + Log1pOfFraction(decay);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Tanh(in Lanes x)
    {
        Lanes size = Select(Abs(x) > TanhLimit, TanhLimit, Abs(x));
        Lanes decayLessOne = Expm1(-2 * size);
        return WithSign(Abs(decayLessOne / (decayLessOne + 2)), x);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes Frozen(Lanes x) => x;

    /// <summary>1 / (1 + exp(-x)), given decay = exp(-|x|).</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes Logistic(Lanes x, Lanes decay) => Select(x < 0, decay, 1) / (1 + decay);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Pow(in Lanes x, in Lanes y) =>
        ((x > 0) & IsFinite(x) & IsFinite(y)).All ? Exp(y * Log(x)) : Map(Math.Pow, x, y);

    // Vector512's round differently once the JIT replaces their precompiled code, so a seed would not fix a result.
    public static Lanes Sin(in Lanes x) => Map(Math.Sin, x);

    public static Lanes Cos(in Lanes x) => Map(Math.Cos, x);

    public static Lanes Map(Func<double, double> function, in Lanes x)
    {
        Span<double> result = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
            result[lane] = function(x[lane]);
        return new(result);
    }

    public static Lanes Map(Func<double, double, double> function, in Lanes x, in Lanes y)
    {
        Span<double> result = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
            result[lane] = function(x[lane], y[lane]);
        return new(result);
    }

    public static Lanes Map(Func<double, double, double, double> function, in Lanes x, in Lanes y, in Lanes z)
    {
        Span<double> result = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
            result[lane] = function(x[lane], y[lane], z[lane]);
        return new(result);
    }

    // The rare cases stay out of line, to keep the loops that call for them small.
    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes ExpOfExtreme(Lanes x)
    {
        // Half of what is left has a normal exp. NaN passes through it all.
        Mask vanishes = x < -ExpUnderflow;
        Mask isInRange = Abs(x) < ExpLimit;
        Lanes bounded = Where(!vanishes, Select(x > ExpUnderflow, ExpUnderflow, x));
        Lanes found = ExpInRange(Select(isInRange, bounded, 0.5 * bounded));
        return Where(!vanishes, Select(isInRange, found, found * found));
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes LogOfExtreme(Lanes x)
    {
        const double TwoToFractionBits = 1L << FractionBits;
        Mask isSubnormal = x < SmallestNormal;
        Lanes log =
            LogOfNormal(Select(isSubnormal, x * TwoToFractionBits, x)) - Where(isSubnormal, FractionBits * Log2);
        Lanes atEdge = Select(Equal(x, 0), double.NegativeInfinity, Select(x < 0, double.NaN, x));
        return Select((x > 0) & IsFinite(x), log, atEdge);
    }

    // In quarters these two would use up the JIT's room for inlining, and they are long enough to repay a call.
    [MethodImpl(AggressiveInlining)]
    private static Lanes ExpInRange(Lanes x) => Vector256.IsHardwareAccelerated ? ExpInLine(x) : ExpOutOfLine(x);

    [MethodImpl(AggressiveInlining)]
    private static Lanes TwiceAtanh(Lanes s) =>
        Vector256.IsHardwareAccelerated ? TwiceAtanhInLine(s) : TwiceAtanhOutOfLine(s);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes ExpOutOfLine(in Lanes x) => ExpInLine(x);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes TwiceAtanhOutOfLine(in Lanes s) => TwiceAtanhInLine(s);

    [MethodImpl(AggressiveInlining)]
    private static Lanes ExpInLine(Lanes x)
    {
        // x = k log 2 + r, so that exp(x) = 2^k exp(r).
        Lanes rounded = Fma(InverseLog2, x, BiasedRounder);
        Lanes k = rounded - BiasedRounder;
        Lanes twoToK = LaneBits.Left(rounded, FractionBits);
        Lanes r = Fma(-Log2Tail, k, Fma(-Log2Head, k, x));
        return Fma(Expm1NearZero(r), twoToK, twoToK);
    }

    // A Chebyshev fit on |r| <= log(2) / 2, summed in pairs to shorten the dependency chain.
    [MethodImpl(AggressiveInlining)]
    private static Lanes Expm1NearZero(Lanes r)
    {
        Lanes r2 = r * r;
        Lanes r4 = r2 * r2;
        Lanes low = Fma(
            Fma(0.008333333333330065, r, 0.041666666666624164),
            r2,
            Fma(0.16666666666666669, r, 0.5000000000000001)
        );
        Lanes middle = Fma(
            Fma(2.7557268480310024e-6, r, 2.4801521322368692e-5),
            r2,
            Fma(1.9841269863040545e-4, r, 0.0013888888917196719)
        );
        Lanes high = Fma(Fma(2.5100375832561234e-8, r, 2.7620075879983367e-7), r4, middle);
        return Fma(Fma(high, r4, low), r2, r);
    }

    [MethodImpl(AggressiveInlining)]
    private static Lanes LogOfNormal(Lanes x)
    {
        // x = 2^k m, with m between sqrt(1/2) and sqrt(2). The first addition carries into the exponent at sqrt(2).
        Lanes carried = LaneBits.Add(x, BitConverter.Int64BitsToDouble(BitsOfOne - BitsOfSqrtHalf));
        Lanes fraction = LaneBits.And(carried, BitConverter.Int64BitsToDouble(FractionMask));
        Lanes m = LaneBits.Add(fraction, BitConverter.Int64BitsToDouble(BitsOfSqrtHalf));
        Lanes k = LaneBits.Or(LaneBits.Right(carried, FractionBits), Rounder) - BiasedRounder;
        return Fma(Log2, k, TwiceAtanh((m - 1) / (m + 1)));
    }

    // log(1 + f) for f in [0, 1]. Above sqrt(2) - 1 it is log 2 + log((1 + f) / 2).
    [MethodImpl(AggressiveInlining)]
    private static Lanes Log1pOfFraction(Lanes f)
    {
        Lanes halvings = Where(f > SqrtTwoLessOne, 1);
        return Fma(Log2, halvings, TwiceAtanh((f - halvings) / (f + halvings + 2)));
    }

    // A Chebyshev fit on |s| <= 3 - 2 sqrt(2).
    [MethodImpl(AggressiveInlining)]
    private static Lanes TwiceAtanhInLine(Lanes s)
    {
        Lanes s2 = s * s;
        Lanes s4 = s2 * s2;
        Lanes low = Fma(
            Fma(0.2222221113479508, s2, 0.28571428625975487),
            s4,
            Fma(0.39999999999899505, s2, 0.666666666666667)
        );
        Lanes high = Fma(0.14616449685043406, s4, Fma(0.15331721600556042, s2, 0.18182889125261723));
        return Fma(Fma(high, s4 * s4, low), s * s2, s + s);
    }
}
