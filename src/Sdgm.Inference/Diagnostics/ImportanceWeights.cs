using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>What the ratios h / q of fresh draws say about a fit.</summary>
/// <param name="Elbo">Their mean on the log scale, for q confined to its usable draws.</param>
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
    private const int FewestDraws = 256;
    private const int UsualDraws = 1024;
    private const int MostDraws = 32_768;

    // The ELBO is then good to a tenth, at two standard errors.
    private const double WantedError = 0.045;

    // In operations of the model.
    private const double WorkBudget = 2.5e8;

    // Past this, no feasible number of draws makes importance sampling reliable.
    private const double LargestKhat = 0.7;

    /// <summary>Whether importance sampling can be trusted with this many draws.</summary>
    public bool AreReliable => Khat < Math.Min(1 - 1 / Math.Log10(Draws), LargestKhat);

    public double LogWeightSpread => ElboError * Math.Sqrt(Draws);

    /// <summary>Draws until the ELBO's error is small, or the model's cost forbids more.</summary>
    public static ImportanceWeights Measure(
        Workers<Approximation> approximations,
        long costOfBatch,
        InferenceOptions options,
        DrawCollector? collector
    )
    {
        Workers<FitDraws> streams = FitDraws.Of(approximations, options.Seed, RandomPurpose.Assessment);
        int affordable = (int)Math.Clamp(Lanes.Count * WorkBudget / costOfBatch, FewestDraws, MostDraws);
        var moments = new RunningMoments(1);
        List<double> logWeights = [];
        int drawn = 0;
        int withDensity = 0;
        while (WantsMore())
        {
            streams.Each(stream => stream.Next());
            collector?.Offer(streams);
            foreach (FitDraws stream in streams.All)
            {
                Add(stream.LogModel - stream.LogFit, stream.Usable, moments, logWeights);
                withDensity += LaneMath.IsFinite(stream.LogModel - stream.LogFit).Count;
            }
            drawn += streams.Count * Lanes.Count;
        }

        double usableShare = logWeights.Count / (double)drawn;
        double elbo = moments.Mean(0) + Math.Log(usableShare);
        double largest = Loops.Max(logWeights.Count, i => logWeights[i]);
        double logEvidence =
            largest + Math.Log(Loops.Sum(logWeights.Count, i => Math.Exp(logWeights[i] - largest)) / drawn);
        double unusableShare = 1 - withDensity / (double)drawn;
        return new(elbo, moments.ErrorOfMean(0), logEvidence, ParetoTail.Shape(logWeights), drawn, unusableShare);

        bool WantsMore()
        {
            if (drawn < FewestDraws)
                return true;
            if (drawn >= affordable || options.Cancellation.IsCancellationRequested)
                return false;
            return drawn < UsualDraws || moments.ErrorOfMean(0) > WantedError;
        }
    }

    private static void Add(in Lanes logWeight, in Mask usable, RunningMoments moments, List<double> logWeights)
    {
        Mask counted = usable & LaneMath.IsFinite(logWeight);
        moments.Add([logWeight], counted);
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            if (counted[lane])
                logWeights.Add(logWeight[lane]);
        }
    }
}
