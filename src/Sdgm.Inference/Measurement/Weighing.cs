using Sdgm.Inference.Transports;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Measurement;

/// <summary>Measures a fit's importance weights on fresh draws.</summary>
internal static class Weighing
{
    private const int MinDraws = 256;
    private const int UsualDraws = 1024;
    private const int MaxDraws = 32_768;

    // The ELBO is then good to a tenth, at two standard errors.
    private const double WantedError = 0.045;

    /// <summary>Draws until the ELBO's error is small, or no more are affordable.</summary>
    /// <param name="approximations">The fit.</param>
    /// <param name="affordableDraws">It takes a few hundred even if this is less.</param>
    /// <param name="collector">Is offered the draws.</param>
    /// <param name="context">The seed.</param>
    public static ImportanceWeights Measure(
        Workers<Approximation> approximations,
        double affordableDraws,
        DrawCollector? collector,
        RunContext context
    )
    {
        Workers<FitDraws> streams = FitDraws.Of(approximations, context.Seed, RandomPurpose.Assessment);
        int affordable = (int)Math.Clamp(affordableDraws, MinDraws, MaxDraws);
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
            if (drawn < MinDraws)
                return true;
            if (drawn >= affordable || context.IsCancelled)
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
