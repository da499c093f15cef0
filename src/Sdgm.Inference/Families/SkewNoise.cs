using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>The skew normal noise Z of every coordinate, made from standard normals V and then U (the paper's section 3.1).</summary>
internal sealed class SkewNoise(MapParameters map)
{
    private const double RootTwoOverPi = 0.7978845608028654;
    private const int Block = SparsePattern.LongestStretch;

    private readonly double centring = map.Family.Noise == Noise.CentredSkewNormal ? RootTwoOverPi : 0;

    // For each coordinate: V's share, and the mean and spread that centring takes off the plain skew normal.
    private readonly LaneArray share = map.Room(),
        mean = map.Room(),
        spread = map.Room(),
        inverseSpread = map.Room();

    // For a block of coordinates: the plain skew normal w, and the parts of Phi(alpha w).
    private readonly LaneArray plain = map.Pattern.StretchRoom(),
        factor = map.Pattern.StretchRoom(),
        rise = map.Pattern.StretchRoom();

    /// <summary>The alpha whose noise has a given third standardised moment, which must be below 0.99 in size.</summary>
    public static double AlphaFor(double skewness)
    {
        double ratio = Math.Cbrt(2 * skewness / (4 - Math.PI)),
            delta = ratio / Math.Sqrt(1 + ratio * ratio) / RootTwoOverPi;
        return delta / Math.Sqrt(1 - delta * delta);
    }

    /// <summary>The mean of the plain skew normal, whose mean square is one.</summary>
    public static double PlainMean(double alpha) => RootTwoOverPi * alpha / Math.Sqrt(1 + alpha * alpha);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(ReadOnlySpan<Lanes> normals, Span<Lanes> z)
    {
        Refresh();
        ReadOnlySpan<double> alphas = map.Skewness,
            shares = share.Numbers,
            means = mean.Numbers,
            inverseSpreads = inverseSpread.Numbers;
        for (int j = 0; j < z.Length; j++)
            z[j] =
                Fma(shares[j], Fma(alphas[j], Abs(normals[z.Length + j]), normals[j]), -means[j]) * inverseSpreads[j];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes LogDensity(ReadOnlySpan<Lanes> z)
    {
        Refresh();
        ReadOnlySpan<double> alphas = map.Skewness;
        ReadOnlySpan<Lanes> plains = plain.Span;
        Lanes logs = LaneAlgebra.SumOfLogs(spread.Span).Sum() + z.Length * (Math.Log(2) - Special.HalfLog2Pi),
            squares = 0;
        for (int from = 0; from < z.Length; from += Block)
        {
            int count = SplitPhi(z, from);
            logs += LaneAlgebra.SumOfLogs(factor.Span[..count]);
            for (int i = 0; i < count; i++)
            {
                Lanes slanted = alphas[from + i] * plains[i];
                squares += Fma(plains[i], plains[i], Where(slanted < 0, slanted * slanted));
            }
        }

        return Fma(-0.5, squares, logs);
    }

    /// <summary>Takes the derivative of the log density off a gradient in the noise last drawn, and carries what is left to each alpha.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TakeOffScore(
        ReadOnlySpan<Lanes> normals,
        ReadOnlySpan<Lanes> z,
        Mask usable,
        Span<Lanes> gradient,
        Span<double> byAlphas
    )
    {
        ReadOnlySpan<double> alphas = map.Skewness,
            shares = share.Numbers,
            means = mean.Numbers,
            spreads = spread.Numbers,
            inverseSpreads = inverseSpread.Numbers;
        ReadOnlySpan<Lanes> plains = plain.Span,
            factors = factor.Span,
            rises = rise.Span;
        for (int from = 0; from < z.Length; from += Block)
        {
            for (int i = 0, j = from, count = SplitPhi(z, from); i < count; i++, j++)
            {
                Lanes score = Fma(alphas[j] * Special.InverseSqrt2Pi, rises[i] / factors[i], -plains[i]);
                Lanes left = gradient[j] = Where(usable, Fma(-spreads[j], score, gradient[j]));
                Lanes byAlpha = Fma(
                    centring * means[j] * inverseSpreads[j],
                    z[j],
                    Fma(-alphas[j], normals[j], Abs(normals[z.Length + j]) - centring)
                );
                byAlphas[j] = (left * byAlpha).Sum() * (shares[j] * shares[j] * shares[j] * inverseSpreads[j]);
            }
        }
    }

    // Eight coordinates at a time. The lanes past the last coordinate have an alpha of zero.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Refresh()
    {
        ReadOnlySpan<Lanes> alphas = map.SkewnessInLanes;
        for (int i = 0; i < alphas.Length; i++)
        {
            Lanes ownShare = share[i] = 1 / Sqrt(Fma(alphas[i], alphas[i], 1)),
                ownMean = mean[i] = centring * alphas[i] * ownShare;
            inverseSpread[i] = 1 / (spread[i] = Sqrt(1 - ownMean * ownMean));
        }
    }

    /// <summary>
    /// For one block, whose length it returns. With x = alpha w, Phi(x) is the factor times exp(-x^2 / 2) left of zero, and the factor
    /// alone right of it. Its density over it is the rise over the factor, over the root of two pi. Neither can underflow.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SplitPhi(ReadOnlySpan<Lanes> z, int from)
    {
        int count = Math.Min(Block, z.Length - from);
        ReadOnlySpan<double> alphas = map.Skewness,
            means = mean.Numbers,
            spreads = spread.Numbers;
        Span<Lanes> plains = plain.Span,
            factors = factor.Span,
            rises = rise.Span;
        for (int i = 0; i < count; i++)
            factors[i] = LaneSpecial.ScaledTail(
                alphas[from + i] * (plains[i] = Fma(spreads[from + i], z[from + i], means[from + i]))
            );
        for (int i = 0; i < count; i++)
        {
            Lanes x = alphas[from + i] * plains[i],
                gaussian = Decay(0.5 * x * x);
            Mask isLeft = x < 0;
            factors[i] = Select(isLeft, factors[i], 1 - factors[i] * gaussian);
            rises[i] = Select(isLeft, 1, gaussian);
        }

        return count;
    }
}
