using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>The mean and sd of each of the model's coordinates under a fit.</summary>
internal sealed record Marginals(double[] Centres, double[] Spreads)
{
    private const int Batches = 32;

    public static Marginals Of(Approximation fit, long seed)
    {
        var draws = new FitDraws(fit, new(seed, RandomPurpose.Snapshot));
        var moments = new RunningMoments(fit.Dimension);
        for (int batch = 0; batch < Batches; batch++)
        {
            draws.Next();
            moments.Add(draws.Theta.Span, draws.Usable);
        }

        return new(Loops.Numbers(fit.Dimension, moments.Mean), Loops.Numbers(fit.Dimension, moments.Spread));
    }

    /// <summary>The centre in every lane, with zero in the latent directions.</summary>
    public LaneArray AtNoNoise(LatentSpace space)
    {
        var point = new LaneArray(Centres.Length);
        for (int i = 0; i < Centres.Length; i++)
            point[i] = Centres[i];

        ClearLatents(point, space);
        return point;
    }

    public static void ClearLatents(LaneArray point, LatentSpace space)
    {
        var latents = new LaneArray(space.Count);
        space.Gather(point, latents);
        space.Scatter(-1, latents, point);
    }
}
