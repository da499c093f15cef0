using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// An approximation as seen through one fixed set of draws. Two snapshots share their noise, so their
/// difference shows a change in the approximation with little Monte Carlo error.
/// </summary>
internal sealed class Snapshot
{
    private const int Batches = 12;

    private readonly double[] means,
        spreads;
    private readonly LaneArray logWeights = new(Batches);

    public Snapshot(Crew<Approximation> crew, long seed)
    {
        Crew<FitDraws> streams = FitDraws.Of(crew, seed, RandomPurpose.Snapshot);
        int[] order = crew.Lead.Map.Pattern.Order;
        var moments = new RunningMoments(order.Length);
        for (int batch = 0; batch < Batches; )
        {
            streams.Each(stream => stream.Next());
            foreach (FitDraws stream in streams.Members)
            {
                logWeights[batch++] = stream.LogModel - stream.LogFit;
                moments.Add(stream.Theta.Span, true);
            }
        }

        (means, spreads) = (new double[order.Length], new double[order.Length]);
        for (int j = 0; j < order.Length; j++)
            (means[j], spreads[j]) = (moments.Mean(order[j]), moments.Spread(order[j]));
    }

    /// <summary>The gain in the ELBO since an earlier snapshot, and its standard error. The ELBO's constant cancels.</summary>
    public (double Gain, double Error) GainOver(Snapshot earlier)
    {
        var gains = new RunningMoments(1);
        for (int batch = 0; batch < Batches; batch++)
        {
            Lanes gain = logWeights[batch] - earlier.logWeights[batch];
            gains.Add([gain], LaneMath.IsFinite(gain));
        }

        return (gains.Mean(0), gains.Spread(0) / Math.Sqrt(gains.Count));
    }

    /// <summary>For each position, the change of its mean in spreads, and then for each the change of its log spread.</summary>
    public double[] ChangesFrom(Snapshot earlier)
    {
        double[] changes = new double[2 * means.Length];
        for (int j = 0; j < means.Length; j++)
            (changes[j], changes[means.Length + j]) = (
                (means[j] - earlier.means[j]) / spreads[j],
                Math.Log(spreads[j] / earlier.spreads[j])
            );
        return changes;
    }
}
