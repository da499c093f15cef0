using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Inference.Transports;

/// <summary>The mean and sd of each of the model's coordinates under a fit.</summary>
internal sealed record Marginals(double[] Centres, double[] Sds)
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

        return new(Loops.Numbers(fit.Dimension, moments.Mean), Loops.Numbers(fit.Dimension, moments.Sd));
    }

    /// <summary>The same point in every lane.</summary>
    public LaneArray Centre()
    {
        var point = new LaneArray(Centres.Length);
        for (int i = 0; i < Centres.Length; i++)
            point[i] = Centres[i];
        return point;
    }
}
