using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Measurement;

/// <summary>Compares every statistic of the fit's summary with that of exact draws, one output at a time.</summary>
/// <param name="fitted">From the fit.</param>
/// <param name="sampled">From the sampler.</param>
/// <param name="tracked">Of the sampler's thinned variables.</param>
/// <param name="chains">How many chains the sampler's table holds, in turn.</param>
internal sealed class Comparison(SummarisedDraws fitted, SummarisedDraws sampled, TrackedElements tracked, int chains)
{
    /// <summary>The width of a normal's 90% interval.</summary>
    public const double SdsInInterval = 3.29;

    /// <summary>The standard error of a normal sample's median, over that of its mean.</summary>
    public const double NoiseOfMedian = 1.25;

    // Heavy tails make an sd noisier than a quantile. So many of its extra standard errors are put down to chance.
    private const double ErrorsOfChance = 3;

    // A smaller share of a good error needs no allowance for chance.
    private const double DoubtfulShare = 0.75;

    // An element's peers are those whose standard error is at least this share of its own.
    private const double LikeNoise = 0.8;

    // So many elements of a variable give their typical error closely enough.
    private const int MaxPooled = 5000;

    private readonly double[] buffer = new double[Math.Max(fitted.Draws.Count, sampled.Draws.Count)];

    public static List<Discrepancy> Between(
        SummarisedDraws fitted,
        DrawTable table,
        TrackedElements tracked,
        int chains,
        Team team
    )
    {
        var sampled = SummarisedDraws.Of(table, areChains: false, team);
        var found = new Discrepancy?[table.Outputs];
        table.InParts(team, (from, to) =>
        {
            var comparison = new Comparison(fitted, sampled, tracked, chains);
            for (int output = from; output < to; output++)
                found[output] = comparison.Largest(output);
        });
        var whole = new Comparison(fitted, sampled, tracked, chains);
        VariableLayout[] thinned = [.. table.Variables.Where(whole.IsThinned)];
        foreach (VariableLayout variable in table.Variables.Except(thinned))
            CountPeers(found.AsSpan(variable.Offset, variable.Length));
        foreach (VariableLayout variable in thinned)
            PoolNoise(found.AsSpan(variable.Offset, variable.Length));
        return [.. found.OfType<Discrepancy>(), .. thinned.SelectMany(whole.Pooled)];
    }

    /// <summary>
    /// An element that mixes worse than the rest is not one among many, and is what a poor map looks like.
    /// </summary>
    private static void CountPeers(Span<Discrepancy?> elements)
    {
        double[] noises = new double[elements.Length];
        for (int i = 0; i < noises.Length; i++)
            noises[i] = elements[i]?.Noise ?? 0;
        foreach (ref Discrepancy? element in elements)
        {
            if (element is not null && element.Size > CheckResult.GoodError * DoubtfulShare)
                element = element with { Peers = CountAbove(noises, LikeNoise * element.Noise) };
        }
    }

    private static int CountAbove(double[] values, double limit)
    {
        int count = 0;
        foreach (double value in values)
            count += value >= limit ? 1 : 0;
        return Math.Max(count, 1);
    }

    /// <summary>From few draws, the largest of many standard errors would itself be chance.</summary>
    private static void PoolNoise(Span<Discrepancy?> elements)
    {
        double[] noises = [.. elements.ToArray().OfType<Discrepancy>().Select(each => each.Noise)];
        double mean = Loops.Sum(noises.Length, i => noises[i]) / noises.Length;
        foreach (ref Discrepancy? element in elements)
            element = element is null ? null : element with { Noise = mean };
    }

    private static Discrepancy Larger(Discrepancy? a, Discrepancy b) => a is null || b.Size > a.Size ? b : a;

    /// <summary>An error with so much taken off its size.</summary>
    private static double Lessened(double error, double allowance) =>
        Math.Abs(error) > allowance ? error - Math.CopySign(allowance, error) : 0;

    private bool IsThinned(VariableLayout variable) =>
        variable.Length > 0
        && !(fitted.Draws.KeepsEveryDraw(variable.Offset) && sampled.Draws.KeepsEveryDraw(variable.Offset));

    /// <summary>
    /// A thinned variable keeps too few draws to judge each quantile, but has so many elements that their typical
    /// error is plain: the root of what their squared errors have beyond noise.
    /// </summary>
    private IEnumerable<Discrepancy> Pooled(VariableLayout variable)
    {
        double shifts = 0;
        double widths = 0;
        double noise = 0;
        int count = 0;
        int step = Math.Max(1, variable.Length / MaxPooled);
        for (int output = variable.Offset; output < variable.Offset + variable.Length; output += step)
        {
            Summary fit = fitted.Summaries[output];
            Summary exact = sampled.Summaries[output];
            if (variable.Kind == VariableKind.GeneratedInteger || !exact.HasWidth || !fit.HasWidth)
                continue;

            double draws = EffectiveDraws(sampled.Draws.Column(output, buffer), exact);
            shifts += Math.Pow((fit.Q50 - exact.Q50) / (exact.Width / SdsInInterval), 2);
            widths += Math.Log(fit.Width / exact.Width);
            noise += NoiseOfMedian * NoiseOfMedian * (1 / draws + 1.0 / fitted.Draws.Kept(output));
            count++;
        }

        if (count == 0)
            return [];
        double noiseOfMean = Math.Sqrt(noise) / count;
        double typicalShift = Math.Sqrt(Math.Max(shifts - noise, 0) / count);
        return
        [
            new(variable.Offset, Statistic.Median, typicalShift, noiseOfMean, Peers: 1) { IsPooled = true },
            new(variable.Offset, Statistic.Width, widths / count, noiseOfMean, Peers: 1) { IsPooled = true },
        ];
    }

    /// <summary>Null for an output that has nothing to compare.</summary>
    private Discrepancy? Largest(int output)
    {
        Summary fit = fitted.Summaries[output];
        Summary exact = sampled.Summaries[output];
        if (exact.IsConstant || !double.IsFinite(exact.Width))
            return null;

        VariableLayout variable = sampled.Draws.VariableOf(output);
        double draws = EffectiveDraws(sampled.Draws.Column(output, buffer), exact);
        // The moments of a thinned variable count draws that it did not keep.
        double maxDraws = draws * sampled.Draws.Count / sampled.Draws.Kept(output);
        draws = Math.Clamp(tracked.EffectiveDraws(variable), draws, Math.Max(draws, maxDraws));
        Discrepancy Of(Statistic statistic, double error) =>
            new(output, statistic, error, NoiseOfMedian / Math.Sqrt(draws), variable.Length);

        // Quantiles of whole numbers jump, and say little.
        Discrepancy? largest = null;
        if (variable.Kind != VariableKind.GeneratedInteger && exact.HasWidth && !IsThinned(variable))
        {
            if (double.IsNaN(fit.Width))
                return Of(Statistic.Width, double.PositiveInfinity);
            double shift = (fit.Q50 - exact.Q50) / (exact.Width / SdsInInterval);
            largest = Larger(Of(Statistic.Median, shift), Of(Statistic.Width, Math.Log(fit.Width / exact.Width)));
            if (largest.Size > CheckResult.GoodError / 2 && variable.Kind == VariableKind.GeneratedQuantity)
                largest = Of(largest.Statistic, double.MinMagnitude(largest.Error, ErrorInRanks(largest, fit)));
        }

        if (!double.IsFinite(exact.Sd + fit.Sd))
            return largest;

        double meanShift = (fit.Mean - exact.Mean) / Math.Max(exact.Sd, fit.Sd);
        double logRatio = Math.Log(fit.Sd / exact.Sd);
        if (Math.Abs(logRatio) > CheckResult.GoodError / 2)
            logRatio = Lessened(logRatio, ErrorsOfChance * NoiseOfTails(output, draws));
        return Larger(Larger(largest, Of(Statistic.Mean, meanShift)), Of(Statistic.Sd, logRatio));
    }

    /// <summary>
    /// The same error, on the scale on which the exact draws are normal. A random quantity may have a gap or a heavy
    /// tail, where a quantile moves far for a trifling change of probability.
    /// </summary>
    private double ErrorInRanks(Discrepancy found, Summary fit)
    {
        if (found.Statistic == Statistic.Median)
            return ShiftInRanks(found.Output, fit.Q50, 0.5);
        double widening = ShiftInRanks(found.Output, fit.Q95, 0.95) - ShiftInRanks(found.Output, fit.Q5, 0.05);
        return Math.Log(Math.Max(1 + widening / SdsInInterval, 0));
    }

    private double ShiftInRanks(int output, double quantile, double probability)
    {
        Span<double> draws = sampled.Draws.Column(output, buffer);
        double below = 0.5;
        double tied = 0;
        foreach (double draw in draws)
        {
            below += draw < quantile ? 1 : 0;
            tied += draw == quantile ? 1 : 0;
        }

        double share = Math.Clamp(probability, below / (draws.Length + 1), (below + tied) / (draws.Length + 1));
        return Special.InversePhi(share) - Special.InversePhi(probability);
    }

    /// <summary>
    /// What the two samples' excess kurtosis adds to the standard error of the log ratio of their sds.
    /// </summary>
    private double NoiseOfTails(int output, double effectiveDraws)
    {
        double ofFit = ExcessKurtosis(fitted, output);
        double ofExact = ExcessKurtosis(sampled, output);

        // Only in a generated quantity can a lone huge draw of the fit be chance, and not the fit's fault.
        bool mayBeRandom = sampled.Draws.VariableOf(output).Kind >= VariableKind.GeneratedQuantity;
        double ofTruth = mayBeRandom ? Math.Max(ofFit, ofExact) : ofExact;
        double fitDraws = fitted.Draws.Kept(output);
        double variance = ofTruth * (1 / effectiveDraws + 1 / fitDraws) / 4;

        // Where one draw makes most of a variance, the sd says nothing.
        const double MaxShareOfOneDraw = 0.1;
        bool isWild =
            ofExact > MaxShareOfOneDraw * sampled.Draws.Count || (mayBeRandom && ofFit > MaxShareOfOneDraw * fitDraws);
        return isWild ? double.PositiveInfinity : Math.Sqrt(variance);
    }

    private double ExcessKurtosis(SummarisedDraws sample, int output)
    {
        Summary summary = sample.Summaries[output];
        Span<double> draws = sample.Draws.Column(output, buffer);
        double sum = 0;
        foreach (double draw in draws)
        {
            double square = (draw - summary.Mean) * (draw - summary.Mean) / (summary.Sd * summary.Sd);
            sum += square * square;
        }

        // A sample that never varies may just have missed a rare event.
        return summary.Sd == 0 ? double.PositiveInfinity : Math.Max(sum / draws.Length - 3, 0);
    }

    private double EffectiveDraws(Span<double> draws, Summary summary) =>
        ShortChains.EffectiveDraws(draws, summary, chains, peers: sampled.Draws.Outputs);
}
