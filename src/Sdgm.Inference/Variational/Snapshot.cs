using Sdgm.Inference.Transports;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Variational;

/// <summary>
/// An approximation as seen through one fixed set of draws. Two snapshots share their noise, so their
/// difference shows a change in the approximation with little Monte Carlo error.
/// </summary>
internal sealed class Snapshot
{
    // Multiples of the number of workers. A large map has few steps between snapshots.
    private const int UsualBatches = 12;
    private const int BatchesOfLargeMap = 6;

    // How far below the median a log weight must be to count as wild: this much, and so many interquartile ranges.
    private const double WildShortfall = 30;
    private const double WildRanges = 8;

    // The same for the median of a fit that has collapsed.
    private const double CollapseFall = 5;
    private const double CollapseRanges = 1;

    // Log weights this close together leave almost no noise in the path derivative.
    private const double NearlyExactRange = 0.5;

    // Log weights that all lie this close together differ only by the rounding of a normal posterior's.
    private const double ExactRange = 0.02;

    private readonly double median;
    private readonly double interquartileRange;
    private readonly double[] means;
    private readonly double[] sds;
    private readonly LaneArray logWeights;

    public Snapshot(Workers<Approximation> approximations, long seed, bool isLargeMap)
    {
        Workers<FitDraws> streams = FitDraws.Of(approximations, seed, RandomPurpose.Snapshot);
        int[] order = approximations.First.Map.Pattern.Order;
        var moments = new RunningMoments(order.Length);
        logWeights = new(isLargeMap ? BatchesOfLargeMap : UsualBatches);
        for (int batch = 0; batch < logWeights.Length; batch += streams.Count)
        {
            streams.Each(stream => stream.Next());
            for (int worker = 0; worker < streams.Count; worker++)
            {
                FitDraws stream = streams[worker];
                logWeights[batch + worker] = stream.LogModel - stream.LogFit;
                moments.Add(stream.Theta.Span, true);
            }
        }

        means = Loops.Numbers(order.Length, j => moments.Mean(order[j]));
        sds = Loops.Numbers(order.Length, j => moments.Sd(order[j]));

        // Draws with no density say nothing of the others, unless they are most.
        double[] finite = Array.FindAll(logWeights.Numbers.ToArray(), double.IsFinite);
        bool hasEnough = 4 * finite.Length >= logWeights.Numbers.Length && Ordering.Select(finite, [0.25, 0.5, 0.75]);
        median = hasEnough ? Ordering.Quantile(finite, 0.5) : double.NegativeInfinity;
        interquartileRange = hasEnough ? Ordering.Quantile(finite, 0.75) - Ordering.Quantile(finite, 0.25) : 0;
    }

    public double MinLogWeight => median - WildShortfall - WildRanges * interquartileRange;

    public bool IsNearlyExact => interquartileRange < NearlyExactRange && double.IsFinite(median);

    public bool IsExact =>
        !Array.Exists(logWeights.Numbers.ToArray(), weight => !(Math.Abs(weight - median) < ExactRange));

    public double MedianLogWeight => median;

    public bool IsBetterThan(Snapshot other) => median >= other.median;

    public bool IsCollapseOf(Snapshot earlier) =>
        median < earlier.median - CollapseFall - CollapseRanges * earlier.interquartileRange;

    /// <summary>The gain in the ELBO since an earlier snapshot, and its standard error.</summary>
    public (double Gain, double Error) GainOver(Snapshot earlier)
    {
        var gains = new RunningMoments(1);
        for (int batch = 0; batch < logWeights.Length; batch++)
        {
            Lanes gain = logWeights[batch] - earlier.logWeights[batch];
            gains.Add([gain], LaneMath.IsFinite(gain));
        }

        return (gains.Mean(0), gains.ErrorOfMean(0));
    }

    /// <summary>
    /// For each position the change of its mean, in sds, and then for each that of its log sd.
    /// </summary>
    public double[] ChangesFrom(Snapshot earlier)
    {
        double[] changes = new double[2 * means.Length];
        for (int j = 0; j < means.Length; j++)
        {
            changes[j] = (means[j] - earlier.means[j]) / sds[j];
            changes[means.Length + j] = Math.Log(sds[j] / earlier.sds[j]);
        }

        return changes;
    }
}
