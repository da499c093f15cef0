using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// An approximation as seen through one fixed set of draws. Two snapshots share their noise, so their
/// difference shows a change in the approximation with little Monte Carlo error.
/// </summary>
internal sealed class Snapshot
{
    private const int Batches = 12;

    private readonly double[] means, spreads;
    private readonly LaneArray logWeights = new(Batches);

    public Snapshot(Approximation q, long seed)
    {
        var random = new RandomSource(seed, RandomPurpose.Optimiser, part: 1);
        var moments = new RunningMoments(q.Dimension);
        for (int batch = 0; batch < Batches; batch++)
        {
            q.Draw(random);
            logWeights[batch] = q.Target.Evaluate(q.Sweep.Point.Span, Wanted.Value) - q.Sweep.LogDensity();
            moments.Add(q.Target.Theta.Span, true);
        }

        (means, spreads) = ([.. q.Map.Pattern.Order.Select(moments.Mean)], [.. q.Map.Pattern.Order.Select(moments.Spread)]);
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
    public double[] ChangesFrom(Snapshot earlier) =>
        [.. means.Select((mean, j) => (mean - earlier.means[j]) / spreads[j]), .. spreads.Select((spread, j) => Math.Log(spread / earlier.spreads[j]))];
}
