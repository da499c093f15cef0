using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>One coordinate's skew normal noise Z, made from standard normals U and V (the paper's section 3.1).</summary>
internal readonly struct SkewNoise
{
    private const double RootTwoOverPi = 0.7978845608028654;

    private readonly double alpha, symmetricShare, inverseSpread;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SkewNoise(double alpha, Noise kind)
    {
        this.alpha = alpha;
        symmetricShare = 1 / Math.Sqrt(1 + alpha * alpha);
        Centring = kind == Noise.CentredSkewNormal ? RootTwoOverPi : 0;
        Mean = Centring * alpha * symmetricShare;
        Spread = Math.Sqrt(1 - Mean * Mean);
        inverseSpread = 1 / Spread;
    }

    /// <summary>What centring takes off the plain skew normal.</summary>
    public double Mean { get; }

    /// <summary>What centring divides it by.</summary>
    public double Spread { get; }

    private double Centring { get; }

    /// <summary>The alpha whose noise has a given third standardised moment, which must be below 0.99 in size.</summary>
    public static double AlphaFor(double skewness)
    {
        double ratio = Math.Cbrt(2 * skewness / (4 - Math.PI)), delta = ratio / Math.Sqrt(1 + ratio * ratio) / RootTwoOverPi;
        return delta / Math.Sqrt(1 - delta * delta);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Draw(in Lanes u, in Lanes v) => (Fma(alpha, Abs(u), v) * symmetricShare - Mean) * inverseSpread;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes LogDensity(in Lanes z)
    {
        Lanes plain = z * Spread + Mean;
        return LaneSpecial.LogPhi(alpha * plain) - 0.5 * plain * plain + (Math.Log(2 * Spread) - Special.HalfLog2Pi);
    }

    /// <summary>The derivative of <see cref="LogDensity"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Score(in Lanes z)
    {
        Lanes plain = z * Spread + Mean;
        return (alpha * LaneSpecial.LogPhiSlope(alpha * plain) - plain) * Spread;
    }

    /// <summary>The derivative of <see cref="Draw"/> in alpha.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes ByAlpha(in Lanes u, in Lanes v, in Lanes z) =>
        Fma(Centring * Mean * inverseSpread, z, Fma(-alpha, v, Abs(u) - Centring)) * (symmetricShare * symmetricShare * symmetricShare * inverseSpread);
}
