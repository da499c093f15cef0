using System.Runtime.CompilerServices;
using Sdgm.Structure;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Transports;

/// <summary>Each coordinate's skew normal noise Z, from standard normals V and U (the paper's section 3.1).</summary>
internal sealed class SkewNoise(MapParameters map)
{
    // The mean of |U|.
    private const double RootTwoOverPi = 0.7978845608028654;

    private readonly double centring = map.Family.Noise == Noise.CentredSkewNormal ? RootTwoOverPi : 0;

    // For each coordinate: V's share, and the mean and sd that centring takes off the plain skew normal.
    private readonly LaneArray share = map.Buffer();
    private readonly LaneArray mean = map.Buffer();
    private readonly LaneArray sd = map.Buffer();
    private readonly LaneArray inverseSd = map.Buffer();

    // For a stretch of coordinates: the plain skew normal w, and the scaled Phi and its density at alpha w.
    private readonly LaneArray plain = map.Pattern.StretchBuffer();
    private readonly LaneArray scaledCdf = map.Pattern.StretchBuffer();
    private readonly LaneArray scaledDensity = map.Pattern.StretchBuffer();

    /// <summary>The alpha whose noise has a given skewness, which must be below 0.99 in size.</summary>
    public static double AlphaFor(double skewness)
    {
        double meanOverSd = Math.Cbrt(2 * skewness / (4 - Math.PI));
        double delta = meanOverSd / Math.Sqrt(1 + meanOverSd * meanOverSd) / RootTwoOverPi;
        return delta / Math.Sqrt(1 - delta * delta);
    }

    /// <summary>The mean of the plain skew normal, whose mean square is one.</summary>
    public static double PlainMean(double alpha) => RootTwoOverPi * alpha / Math.Sqrt(1 + alpha * alpha);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(ReadOnlySpan<Lanes> normals, Span<Lanes> z)
    {
        Refresh();
        ReadOnlySpan<double> alphas = map.Skewness;
        ReadOnlySpan<double> shares = share.Numbers;
        ReadOnlySpan<double> means = mean.Numbers;
        ReadOnlySpan<double> inverseSds = inverseSd.Numbers;
        for (int j = 0; j < z.Length; j++)
        {
            Lanes mixed = Fma(alphas[j], Abs(normals[z.Length + j]), normals[j]);
            z[j] = Fma(shares[j], mixed, -means[j]) * inverseSds[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes LogDensity(ReadOnlySpan<Lanes> z)
    {
        Refresh();
        ReadOnlySpan<double> alphas = map.Skewness;
        ReadOnlySpan<Lanes> plains = plain.Span;
        Lanes logs = LaneAlgebra.SumOfLogs(sd.Span).Sum() + z.Length * (Math.Log(2) - Special.HalfLog2Pi);
        Lanes squares = 0;
        for (int from = 0; from < z.Length; from += SparsePattern.LongestStretch)
        {
            int count = ScalePhi(z, from);
            logs += LaneAlgebra.SumOfLogs(scaledCdf.Span[..count]);
            for (int i = 0; i < count; i++)
            {
                Lanes slanted = alphas[from + i] * plains[i];
                squares += Fma(plains[i], plains[i], Where(slanted < 0, slanted * slanted));
            }
        }

        return Fma(-0.5, squares, logs);
    }

    /// <summary>Takes the score of the noise last drawn off a gradient, and carries the rest to each alpha.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractScore(
        ReadOnlySpan<Lanes> normals,
        ReadOnlySpan<Lanes> z,
        Mask usable,
        Span<Lanes> gradient,
        Span<double> ofAlphas
    )
    {
        ReadOnlySpan<double> alphas = map.Skewness;
        ReadOnlySpan<double> shares = share.Numbers;
        ReadOnlySpan<double> means = mean.Numbers;
        ReadOnlySpan<double> sds = sd.Numbers;
        ReadOnlySpan<double> inverseSds = inverseSd.Numbers;
        ReadOnlySpan<Lanes> plains = plain.Span;
        ReadOnlySpan<Lanes> cdfs = scaledCdf.Span;
        ReadOnlySpan<Lanes> densities = scaledDensity.Span;
        for (int from = 0; from < z.Length; from += SparsePattern.LongestStretch)
        {
            int count = ScalePhi(z, from);
            for (int i = 0; i < count; i++)
            {
                int j = from + i;
                Lanes plainScore = Fma(alphas[j] * Special.InverseSqrt2Pi, densities[i] / cdfs[i], -plains[i]);
                Lanes rest = Where(usable, Fma(-sds[j], plainScore, gradient[j]));
                gradient[j] = rest;

                // dZ / d alpha, less a factor that all lanes share.
                Lanes ofPlain = Fma(-alphas[j], normals[j], Abs(normals[z.Length + j]) - centring);
                Lanes byAlpha = Fma(centring * means[j] * inverseSds[j], z[j], ofPlain);
                ofAlphas[j] = (rest * byAlpha).Sum() * (shares[j] * shares[j] * shares[j] * inverseSds[j]);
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
            Lanes shares = 1 / Sqrt(Fma(alphas[i], alphas[i], 1));
            Lanes means = centring * alphas[i] * shares;
            Lanes sds = Sqrt(1 - means * means);
            share[i] = shares;
            mean[i] = means;
            sd[i] = sds;
            inverseSd[i] = 1 / sds;
        }
    }

    /// <summary>
    /// Finds Phi(x) and exp(-x^2 / 2) at x = alpha w, for one stretch, whose length it returns. Left of zero both are
    /// divided by the second, so that neither can underflow.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ScalePhi(ReadOnlySpan<Lanes> z, int from)
    {
        int count = Math.Min(SparsePattern.LongestStretch, z.Length - from);
        ReadOnlySpan<double> alphas = map.Skewness;
        ReadOnlySpan<double> means = mean.Numbers;
        ReadOnlySpan<double> sds = sd.Numbers;
        Span<Lanes> plains = plain.Span;
        Span<Lanes> cdfs = scaledCdf.Span;
        Span<Lanes> densities = scaledDensity.Span;
        for (int i = 0; i < count; i++)
        {
            Lanes w = Fma(sds[from + i], z[from + i], means[from + i]);
            plains[i] = w;
            cdfs[i] = LaneSpecial.ScaledTail(alphas[from + i] * w);
        }

        for (int i = 0; i < count; i++)
        {
            Lanes x = alphas[from + i] * plains[i];
            Lanes gaussian = Decay(0.5 * x * x);
            Mask isLeft = x < 0;
            cdfs[i] = Select(isLeft, cdfs[i], 1 - cdfs[i] * gaussian);
            densities[i] = Select(isLeft, 1, gaussian);
        }

        return count;
    }
}
