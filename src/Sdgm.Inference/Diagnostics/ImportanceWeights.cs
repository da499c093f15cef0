using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>What the ratios h / q of fresh draws say about a fit.</summary>
/// <param name="Elbo">Their mean on the log scale, for q confined to where the model has a density.</param>
/// <param name="ElboError">Its standard error.</param>
/// <param name="LogEvidence">The log of their mean: the importance-sampling estimate.</param>
/// <param name="Khat">The Pareto shape of their upper tail.</param>
/// <param name="Draws">How many there were.</param>
/// <param name="UnusableShare">The share with no finite density.</param>
internal sealed record ImportanceWeights(
    double Elbo,
    double ElboError,
    double LogEvidence,
    double Khat,
    int Draws,
    double UnusableShare
)
{
    private const int FewestDraws = 256,
        UsualDraws = 1024,
        MostDraws = 32_768;
    private const double WantedError = 0.045,
        WorkBudget = 2.5e8;

    /// <summary>Whether importance sampling can be trusted with this many draws.</summary>
    public bool AreReliable => Khat < Math.Min(1 - 1 / Math.Log10(Draws), 0.7);

    public double LogWeightSpread => ElboError * Math.Sqrt(Draws);

    /// <summary>Draws until the ELBO's error is small, or the model's cost forbids more.</summary>
    public static ImportanceWeights Measure(
        Crew<Approximation> crew,
        long costOfBatch,
        InferenceOptions options,
        DrawCollector? collector
    )
    {
        Crew<FitDraws> streams = FitDraws.Of(crew, options.Seed, RandomPurpose.Assessment);
        var moments = new RunningMoments(1);
        List<double> logWeights = [];
        int most = (int)Math.Clamp(Lanes.Count * WorkBudget / costOfBatch, FewestDraws, MostDraws),
            drawn = 0;
        double Error() => moments.Spread(0) / Math.Sqrt(moments.Count);
        for (
            ;
            drawn < most
                && (drawn < UsualDraws || Error() > WantedError)
                && (drawn < FewestDraws || !options.Cancellation.IsCancellationRequested);
            drawn += crew.Size * Lanes.Count
        )
        {
            streams.Each(stream => stream.Next());
            collector?.Offer(streams);
            foreach (FitDraws stream in streams.Members)
            {
                Lanes logWeight = stream.LogModel - stream.LogFit;
                moments.Add([logWeight], LaneMath.IsFinite(logWeight));
                for (int lane = 0; lane < Lanes.Count; lane++)
                {
                    if (double.IsFinite(logWeight[lane]))
                        logWeights.Add(logWeight[lane]);
                }
            }
        }

        double largest = Loops.Max(logWeights.Count, i => logWeights[i]),
            usable = logWeights.Count / (double)drawn;
        return new(
            moments.Mean(0) + Math.Log(usable),
            Error(),
            largest + Math.Log(Loops.Sum(logWeights.Count, i => Math.Exp(logWeights[i] - largest)) / drawn),
            ParetoShape(logWeights),
            drawn,
            1 - usable
        );
    }

    /// <summary>k-hat as R's loo finds it: Zhang and Stephens's (2009) estimate on the largest weights, drawn a little towards one half.</summary>
    public static double ParetoShape(IReadOnlyList<double> logWeights)
    {
        int count = (int)Math.Ceiling(Math.Min(0.2 * logWeights.Count, 3 * Math.Sqrt(logWeights.Count)));
        if (count < 5)
            return double.PositiveInfinity;
        double[] sorted = new double[logWeights.Count];
        Ordering.Sort(Loops.Numbers(sorted.Length, i => logWeights[i]), sorted, new int[sorted.Length]);

        // Weights that differ only by rounding have no tail at all.
        if (sorted[^1] - sorted[^(count + 1)] < 1e-9)
            return 0;
        double cutoff = Math.Exp(sorted[^(count + 1)] - sorted[^1]);
        double[] tail = Loops.Numbers(count, i => Math.Exp(sorted[^(count - i)] - sorted[^1]) - cutoff);
        double Shape(double rate) => Loops.Sum(count, i => ScalarMath.Log1p(-rate * tail[i])) / count;

        int grid = 30 + (int)Math.Sqrt(count);
        double quartile = tail[(int)(count / 4.0 + 0.5) - 1];
        double[] rates = Loops.Numbers(grid, j => 1 / tail[^1] + (1 - Math.Sqrt(grid / (j + 0.5))) / (3 * quartile));
        double[] profile = Loops.Numbers(grid, j =>
            Shape(rates[j]) is var shape ? count * (Math.Log(-rates[j] / shape) - shape - 1) : 0
        );
        double peak = Loops.Max(grid, j => profile[j]);
        double[] chances = Loops.Numbers(grid, j => Math.Exp(profile[j] - peak));
        double estimate =
            (Shape(Dense.Dot(rates, chances) / Loops.Sum(grid, j => chances[j])) * count + 5) / (count + 10);
        return double.IsNaN(estimate) ? double.PositiveInfinity : estimate;
    }
}
