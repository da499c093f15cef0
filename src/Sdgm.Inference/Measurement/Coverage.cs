using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Inference.Measurement;

/// <summary>
/// Counts how often some other chains go beyond the 5% and 95% quantiles of a sample's parameters. They start at the
/// sample's own draws, so if it is right each spends a twentieth of its time there, however badly it mixes.
/// </summary>
/// <param name="sample">What is tested.</param>
/// <param name="outputs">How many of its first outputs are counted.</param>
/// <param name="chains">How many other chains there are.</param>
internal sealed class Coverage(SummarisedDraws sample, int outputs, int chains)
{
    private const double TailShare = 0.05;

    // For a normal, so much beyond a supposed 95% quantile puts that a third of an sd too low.
    private const double LargeShare = 0.095;

    // In standard errors. They come from few chains, so they have heavy tails themselves.
    private const double MinClearErrors = 4;

    // For each output, the count of each chain below, and then above.
    private readonly int[] counts = new int[2 * outputs * chains];
    private int draws;

    public void Add(int group, OutputBatch batch)
    {
        ReadOnlySpan<double> values = batch.Values.Numbers;
        draws += group == 0 ? 1 : 0;
        for (int i = 0; i < outputs * Lanes.Count; i++)
        {
            int output = i / Lanes.Count;
            int chain = group * Lanes.Count + i % Lanes.Count;
            Summary summary = sample.Summaries[output];
            counts[2 * output * chains + chain] += values[i] < summary.Q5 ? 1 : 0;
            counts[(2 * output + 1) * chains + chain] += values[i] > summary.Q95 ? 1 : 0;
        }
    }

    /// <summary>The tail that holds most, if it clearly holds too much.</summary>
    public MissedTail? Missed()
    {
        MissedTail? worst = null;
        for (int tail = 0; tail < 2 * outputs; tail++)
        {
            double ShareOf(int chain) => counts[tail * chains + chain] / (double)draws;
            double share = Loops.Sum(chains, ShareOf) / chains;
            if (!(share > (worst?.Share ?? LargeShare)) || !sample.Summaries[tail / 2].HasWidth)
                continue;

            double variance = Loops.Sum(chains, chain => Math.Pow(ShareOf(chain) - share, 2)) / (chains - 1);
            double ess = double.MinNumber(
                sample.Summaries[tail / 2].Mixing?.TailEss ?? double.NaN,
                sample.Draws.Kept(tail / 2)
            );
            double error = Math.Sqrt(variance / chains + TailShare * (1 - TailShare) / ess);
            if (share - TailShare > Math.Max(MinClearErrors, 1 + Chance.LargestOf(2 * outputs)) * error)
                worst = new(tail / 2, IsUpper: tail % 2 == 1, share);
        }

        return worst;
    }
}
