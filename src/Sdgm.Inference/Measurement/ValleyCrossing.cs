using Sdgm.Inference.Algebra;
using Sdgm.Inference.Mcmc;
using Sdgm.Runtime;

namespace Sdgm.Inference.Measurement;

/// <summary>
/// Whether exact chains that start in a rival mode soon find the best one. If they do, they also go the other way as
/// often as its weight calls for, so the verdict's chains will see it. Many such modes, as in a horseshoe, are only
/// two ways to lay a Gaussian on one curved posterior.
/// </summary>
internal static class ValleyCrossing
{
    /// <summary>It gives up after so many.</summary>
    public const int MaxLeapfrogs = 16_384;

    // About the length of the check's chains.
    private const int Transitions = 64;
    private const double ShareThatCrosses = 0.75;

    /// <summary>The chains have started at draws of the rival.</summary>
    public static bool IsEasy(Chains chains, Gaussian rival, Gaussian best, RunContext context)
    {
        if (!chains.HasStarted)
            return false;

        chains.WarmUp();
        List<ChainGroup> groups = chains.Groups.All;
        var hasCrossed = new Mask[groups.Count];
        for (int done = 0; done < Transitions && chains.Leapfrogs < MaxLeapfrogs && !context.IsCancelled; done++)
        {
            chains.Advance();
            for (int group = 0; group < groups.Count; group++)
                hasCrossed[group] |= LogDensity(best, groups[group].Theta) > LogDensity(rival, groups[group].Theta);

            double crossed = Loops.Sum(groups.Count, group => hasCrossed[group].Count);
            if (crossed >= ShareThatCrosses * groups.Count * Lanes.Count)
                return true;
        }

        return false;
    }

    /// <summary>Up to a constant, at points in the model's order.</summary>
    private static Lanes LogDensity(Gaussian gaussian, LaneArray points)
    {
        int[] order = gaussian.Precision.Pattern.Order;
        var offsets = new LaneArray(order.Length);
        for (int j = 0; j < order.Length; j++)
            offsets[j] = points[order[j]] - gaussian.Mean[j];
        return 0.5 * (gaussian.Precision.LogDeterminant - gaussian.Precision.QuadraticForm(offsets.Span));
    }
}
