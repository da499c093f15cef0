using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>How one output's marginal differs between the fit and the sampler, and the standard error of that.</summary>
/// <param name="Output">Which output.</param>
/// <param name="Error">A shift in posterior sds or, for a width, the log of the fit's over the sampler's.</param>
/// <param name="IsWidth">Whether the width is what differs most.</param>
/// <param name="Noise">The standard error.</param>
internal readonly record struct Discrepancy(int Output, double Error, bool IsWidth, double Noise)
{
    public double Size => Math.Abs(Error);
}

/// <summary>
/// A short run of the exact sampler, started from the fit's own draws. If the fit is right the chains stay where they are,
/// so any marginal that moves is one that the fit has wrong.
/// </summary>
/// <param name="Worst">The largest discrepancy.</param>
/// <param name="IsPrecise">Whether the chains mixed well enough for no large discrepancy to hide.</param>
/// <param name="DivergentShare">The share of trajectories that diverged.</param>
internal sealed record SamplerCheck(Discrepancy Worst, bool IsPrecise, double DivergentShare)
{
    /// <summary>A discrepancy up to this is good.</summary>
    public const double GoodError = 0.28;

    /// <summary>One past this is poor.</summary>
    public const double PoorError = 0.6;

    private const int SettlingTransitions = 12, FirstTransitions = 64, MostTransitions = 1024;
    private const double PreciseNoise = 0.11, WorkBudget = 1.5e9;

    /// <summary>Null if the sampler could not start, or was cancelled.</summary>
    public static SamplerCheck? Run(CompiledModel model, Approximation q, Summary[] fitted, long costOfBatch, InferenceOptions options)
    {
        var sampler = new Sampler(q, new(options.Seed, RandomPurpose.Sampler), options.Cancellation);
        if (!sampler.Chains.HasStarted) return null;
        sampler.Settle(SettlingTransitions);

        // A cheap model can afford a long look, which finds thin tails that a short one misses.
        double leapfrogs = Math.Clamp(WorkBudget / costOfBatch, 600, 40_000);
        int most = (int)Math.Clamp(DrawTable.MostValues / 2.0 / Lanes.Count / Math.Max(model.OutputCount, 1), FirstTransitions, MostTransitions);
        var table = new DrawTable(model, most * Lanes.Count, new(options.Seed, RandomPurpose.GeneratedQuantities, part: 1));
        int divergences = 0;
        for (int transitions = (int)Math.Clamp(2e6 / costOfBatch, FirstTransitions, most); ; transitions = Math.Min(2 * transitions, most))
        {
            while (table.Count < transitions * Lanes.Count && (sampler.Chains.Leapfrogs < leapfrogs || table.Count < 2 * Lanes.Count * Lanes.Count))
            {
                if (options.Cancellation.IsCancellationRequested) return null;
                divergences += sampler.Advance().Diverged.Count;
                table.Add(sampler.Chains.Theta);
                options.Progress?.Invoke("checking", table.Count / (double)(transitions * Lanes.Count));
            }

            Discrepancy[] found = [.. Compare(table, fitted, options.Threads)];
            var check = new SamplerCheck(found.DefaultIfEmpty().MaxBy(each => each.Size), found.All(each => each.Noise <= PreciseNoise), divergences / (double)table.Count);
            bool isClear = (check.IsPrecise && check.Worst.Size <= GoodError && found.All(each => each.Size + 1.5 * each.Noise < 0.4)) || found.Any(each => each.Size - 3.5 * each.Noise > GoodError);
            if (isClear || transitions == most || sampler.Chains.Leapfrogs >= leapfrogs) return check;
        }
    }

    private static IEnumerable<Discrepancy> Compare(DrawTable table, Summary[] fitted, int threads)
    {
        Summary[] exact = Summary.Of(table, areChains: false, threads);

        // Quantiles of whole numbers jump, and say little.
        foreach (int output in table.Variables.Where(variable => variable.Kind != VariableKind.GeneratedInteger).SelectMany(variable => Enumerable.Range(variable.Offset, variable.Length)))
        {
            (Summary fit, Summary truth) = (fitted[output], exact[output]);
            if (!(truth.Width > 1e-12 * Math.Abs(truth.Q50)) || !double.IsFinite(truth.Width)) continue;

            // A normal's 90% interval is 3.29 sds wide, and the error of its median is 1.25 sds over the root of the draws.
            double shift = (fit.Q50 - truth.Q50) / (truth.Width / 3.29), width = Math.Log(fit.Width / truth.Width);
            double noise = 1.25 / Math.Sqrt(EffectiveDraws(table[output], truth));
            yield return double.IsNaN(width) ? new(output, double.PositiveInfinity, true, noise)
                : Math.Abs(shift) > Math.Abs(width) ? new(output, shift, false, noise) : new(output, width, true, noise);
        }
    }

    // From the autocorrelation of successive draws, clamped to the 90% interval so that a heavy tail does not swamp it.
    private static double EffectiveDraws(ReadOnlySpan<double> draws, Summary summary)
    {
        double sum = 0, squares = 0, jumps = 0;
        for (int i = Lanes.Count; i < draws.Length; i++)
        {
            double now = Math.Clamp(draws[i], summary.Q5, summary.Q95) - summary.Q50, before = Math.Clamp(draws[i - Lanes.Count], summary.Q5, summary.Q95) - summary.Q50;
            (sum, squares, jumps) = (sum + now, squares + now * now, jumps + (now - before) * (now - before));
        }

        double mobility = Math.Min(1, jumps / (2 * (squares - sum * sum / (draws.Length - Lanes.Count))));
        return Math.Max(Lanes.Count, draws.Length * mobility / (2 - mobility));
    }
}
