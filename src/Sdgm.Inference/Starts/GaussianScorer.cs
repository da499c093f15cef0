using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;

namespace Sdgm.Inference.Starts;

/// <summary>Judges Gaussians on one fixed set of eight draws.</summary>
internal sealed class GaussianScorer(Target target, LaneArray noise)
{
    private readonly LaneArray points = new(noise.Length);

    /// <summary>Mirrored pairs, scaled so that each coordinate has exactly mean zero and variance one.</summary>
    public static LaneArray BalancedNoise(int dimension, RandomSource random)
    {
        var noise = new LaneArray(dimension);
        random.FillNormal(noise.Span);
        foreach (ref Lanes z in noise.Span)
        {
            z = z.Mirrored;
            z *= 1 / Math.Sqrt((z * z).Mean());
        }

        return noise;
    }

    /// <summary>The draws from a Gaussian, which last until the next call.</summary>
    public LaneArray DrawsOf(Gaussian gaussian) => DrawsOf(gaussian.Mean, gaussian.Precision);

    public Gaussian Scored(double[] mean, SparseSymmetric precision)
    {
        Lanes values = target.Evaluate(DrawsOf(mean, precision).Span, Wanted.Value);
        Mask finite = LaneMath.IsFinite(values);
        int lost = Lanes.Count - finite.Count;
        if (2 * lost >= Lanes.Count)
            return new(mean, precision, double.NegativeInfinity);

        // A draw or two beyond a wall in the density costs the mass that lies there, and not everything.
        // It also costs what the worst of the others does, so that losing a bad draw is never a gain.
        double meanValue = LaneMath.Where(finite, values).Sum() / finite.Count;
        double worstShortfall = 0;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            if (finite[lane])
                worstShortfall = Math.Max(worstShortfall, meanValue - values[lane]);
        }

        double elbo = meanValue - 0.5 * precision.LogDeterminant - lost * (1 + worstShortfall / Lanes.Count);
        return new(mean, precision, double.IsNaN(elbo) ? double.NegativeInfinity : elbo);
    }

    /// <summary>The Gaussian that lies past another, by a multiple of the way there.</summary>
    public Gaussian Beyond(Gaussian from, Gaussian to, double multiple) =>
        Scored(Dense.Beyond(from.Mean, to.Mean, multiple), to.Precision.Beyond(from.Precision, multiple));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LaneArray DrawsOf(double[] mean, SparseSymmetric precision)
    {
        precision.Correlate(noise.Span, points.Span);
        for (int j = 0; j < mean.Length; j++)
            points[j] += mean[j];
        return points;
    }
}
