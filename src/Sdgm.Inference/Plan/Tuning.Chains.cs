using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;

namespace Sdgm.Inference.Plan;

// The thresholds of exact chains: those that check a fit, and those that draw.
internal sealed partial record Tuning
{
    /// <summary>The most groups of chains that draw side by side.</summary>
    public const int MaxGroups = 8;

    /// <summary>The verdict compares quantiles, so it needs this many draws however few were asked for.</summary>
    public const int MinDrawsToJudge = 1000;

    // ---- The check

    private const int UsualCheckBatches = 64;
    private const int MaxCheckBatches = 1024;

    // A cheap model can afford a long first look, which finds thin tails that a short one misses.
    private const int LeapfrogsOfCheckBatch = 10;

    private const int MinCheckLeapfrogs = 400;
    private const int MaxCheckLeapfrogs = 40_000;

    // However costly the model, a check that is in doubt goes on for so many.
    private const int CheckLeapfrogsInDoubt = 1000;

    // ---- Exact draws

    // A group draws at least so many batches.
    private const int MinBatchesOfGroup = 60;

    // All groups but two must fit their states in so many coordinates.
    private const int MaxCoordinatesInGroups = 200_000;

    // Where a map is far from right, scouts get this share of the work that its chains have done.
    private const double ShareOfScouts = 1.0 / 3;

    // With fewer they could not get anywhere.
    private const int MinLeapfrogsOfScouts = 4000;

    /// <summary>How many groups of eight chains share some draws.</summary>
    public static int GroupsFor(int batches, int coordinates)
    {
        int max = Math.Min(batches / MinBatchesOfGroup, MaxCoordinatesInGroups / Math.Max(1, coordinates));

        // Powers of two share out evenly.
        return 1 << int.Log2(Math.Clamp(max, ChainOptions.GroupsInWarmUp, MaxGroups));
    }

    public CheckOptions ForCheck(long costOfBatch, int outputs)
    {
        // The table has half the memory that the fit's own draws may take. Only a long run would need to thin it.
        var table = new TableLimits(MaxTableValues / 2, MinSharedTableValues);
        double batchesThatFit = table.MaxValues / (double)Lanes.Count / Math.Max(outputs, 1);
        int maxBatches = (int)Math.Clamp(batchesThatFit, 2 * UsualCheckBatches, MaxCheckBatches);
        int firstBatches = (int)Math.Max(PaddingWork / LeapfrogsOfCheckBatch / costOfBatch, UsualCheckBatches);
        double leapfrogs = Math.Clamp(Budget.OfCheck / costOfBatch, MinCheckLeapfrogs, MaxCheckLeapfrogs);
        return new(Math.Min(firstBatches, maxBatches), maxBatches, leapfrogs, CheckLeapfrogsInDoubt, table);
    }

    /// <summary>Zero if there are to be none.</summary>
    public double WorkOfScouts(double workOfChains, bool isMapNearlyRight, long costOfBatch)
    {
        double work = isMapNearlyRight
            ? Budget.Unnoticed / 2
            : Math.Max(Budget.Unnoticed, ShareOfScouts * workOfChains);
        return Uses(Mechanisms.Scouts) && work >= MinLeapfrogsOfScouts * costOfBatch ? work : 0;
    }

    public ChainOptions ForChains(long costOfBatch) =>
        new(costOfBatch)
        {
            // Rare trouble shows only in a long warm-up, which a small model can afford.
            MinWork = PaddingWork,
            MinSharedCost = MinSharedTransitionCost,
            HopelessShare = 2 * PosteriorVerdict.HighDivergentShare,
        };
}
