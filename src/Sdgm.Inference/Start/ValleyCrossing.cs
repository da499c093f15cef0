using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// Whether exact chains that start in a rival mode soon find the best one. If they do, they also go the other way as
/// often as its weight calls for, so the verdict's chains will see it. Many such modes, as in a horseshoe, are only
/// two ways to lay a Gaussian on one curved posterior.
/// </summary>
internal sealed class ValleyCrossing(CompiledModel model, long costOfBatch, long seed)
{
    // About the length of the verdict's chains, and the share of chains that must cross in it.
    private const int Transitions = 64;
    private const double ShareThatCrosses = 0.75;

    // In operations of the model.
    private const double Budget = 2e9;

    public bool IsEasy(Gaussian rival, Gaussian best, CancellationToken cancellation)
    {
        var maps = new PerThread<Approximation>(Team.Alone, _ => new(model, Family.Gaussian, rival));
        var sampler = new Sampler(
            maps,
            costOfBatch,
            new(Family.Gaussian, seed, Draws: 1) { Cancellation = cancellation }
        );
        if (!sampler.HasStarted || Transitions * Sampler.MostLeapfrogs * (double)costOfBatch > Budget)
            return false;

        sampler.WarmUp();
        List<HamiltonianChains> groups = sampler.Groups.All;
        var hasCrossed = new Mask[groups.Count];
        for (int transition = 0; transition < Transitions && !cancellation.IsCancellationRequested; transition++)
        {
            sampler.AdvanceToNextDraw();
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
