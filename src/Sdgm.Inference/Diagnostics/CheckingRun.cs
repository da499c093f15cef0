using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// A short run of the exact sampler, started from the fit's own draws. If the fit is right the chains stay where they
/// are, so any marginal that moves is one that the fit has wrong.
/// </summary>
internal sealed class CheckingRun
{
    // Enough to find a step size.
    private const int SettlingBatches = 12;

    // The run doubles from its first length until it is decisive.
    private const int FewestBatches = 16;
    private const int UsualFirstBatches = 64;
    private const int MostBatches = 1024;

    // In operations of the model. A cheap model can afford a long look, which finds thin tails that a short one misses.
    private const double FirstLookBudget = 2e6;
    private const double WorkBudget = 1.5e9;
    private const int FewestLeapfrogs = 400;

    // Outputs whose draws the report shows.
    private const int MostEvidence = 4;

    // However costly the model, a run that is in doubt goes on for so many.
    private const int LeapfrogsInDoubt = 1000;
    private const int MostLeapfrogs = 40_000;

    private readonly Fitted fit;
    private readonly Workers<OutputBatch> outputs;
    private readonly InferenceOptions options;
    private readonly DrawTable table;
    private readonly Witnesses witnesses;
    private readonly int firstBatches;
    private readonly int mostBatches;

    // Null until it is needed, and again once the fit has been moved under its chains.
    private Sampler? sampler;
    private int samplers;
    private long earlierLeapfrogs;
    private double affordableLeapfrogs;
    private int divergences;

    public CheckingRun(Workers<CompiledModel> models, Fitted fit, InferenceOptions options)
    {
        this.fit = fit;
        this.options = options;
        outputs = models.With(
            (model, number) => new OutputBatch(model, new(options.Seed, RandomPurpose.CheckedQuantities, number))
        );

        // The table has half the memory that the fit's own draws may take. Only a long run would need to thin it.
        const long MostValues = DrawTable.MostValues / 2;
        double batchesThatFit = MostValues / (double)Lanes.Count / Math.Max(models.First.OutputCount, 1);
        mostBatches = (int)Math.Clamp(batchesThatFit, 2 * UsualFirstBatches, MostBatches);
        firstBatches = Math.Min((int)Math.Max(FirstLookBudget / fit.CostOfBatch, UsualFirstBatches), mostBatches);
        table = new(models.First, mostBatches * Lanes.Count, MostValues);
        witnesses = new(table);
        affordableLeapfrogs = Math.Clamp(WorkBudget / fit.CostOfBatch, FewestLeapfrogs, MostLeapfrogs);
    }

    private bool IsAffordable => earlierLeapfrogs + (sampler?.Leapfrogs ?? 0) < affordableLeapfrogs;

    private bool MayGoOn => IsAffordable && table.Count < table.Capacity;

    /// <summary>Starts the run, and moves the fit's globals to where it finds them.</summary>
    public void RecentreFit()
    {
        var recentring = new Recentring(fit);
        if (!DrawUpTo(firstBatches, recentring))
            return;

        if (!recentring.HasEnoughDraws)
            AllowForDoubt();
        while (!recentring.HasEnoughDraws && MayGoOn)
        {
            if (!DrawUpTo(Math.Min(table.Count / Lanes.Count + FewestBatches, mostBatches), recentring))
                return;
        }

        if (!recentring.HasEnoughDraws || !recentring.Apply())
            return;
        earlierLeapfrogs = sampler!.Leapfrogs;
        sampler = null;
    }

    /// <summary>Null if the sampler could not start, or was cancelled.</summary>
    public SamplerCheck? CompareWith(Sample fitted)
    {
        int batches = table.Count == 0 ? firstBatches : table.Count / Lanes.Count;
        for (; DrawUpTo(batches, recentring: null); batches = Math.Min(2 * batches, mostBatches))
        {
            List<Discrepancy> found = Comparison.Between(
                fitted,
                table,
                witnesses,
                outputs.Count * Lanes.Count,
                options.Threads
            );
            var check = SamplerCheck.Of(found, divergences / (double)table.Count);
            if (!check.LooksGood)
                AllowForDoubt();
            if (check.IsDecisive || !MayGoOn)
                return check.LooksGood
                    ? check with
                    {
                        Sampler = sampler,
                    }
                    : check with
                    {
                        Sampler = SettledSampler(),
                        Evidence = EvidenceOf(found),
                    };
        }

        return null;
    }

    private void AllowForDoubt() => affordableLeapfrogs = Math.Max(affordableLeapfrogs, LeapfrogsInDoubt);

    private List<Evidence> EvidenceOf(List<Discrepancy> found)
    {
        IEnumerable<Discrepancy> worst = found.Where(each => !each.IsPooled).OrderByDescending(each => each.Excess);
        return [.. worst.Take(MostEvidence).Select(each => new Evidence(each.Output, table[each.Output]))];
    }

    private Sampler SettledSampler()
    {
        if (sampler is not null)
            return sampler;

        // A second set of chains must not repeat the first.
        sampler = new(fit.Copies, fit.CostOfBatch, options with { Seed = options.Seed + samplers }, outputs.Count);
        samplers++;
        if (sampler.HasStarted)
            sampler.Settle(SettlingBatches);
        return sampler;
    }

    /// <summary>False if the sampler could not start, or was cancelled.</summary>
    private bool DrawUpTo(int batches, Recentring? recentring)
    {
        int draws = batches * Lanes.Count;
        while (table.Count < draws && (IsAffordable || table.Count < FewestBatches * Lanes.Count))
        {
            Sampler chains = SettledSampler();
            if (!chains.HasStarted || options.Cancellation.IsCancellationRequested)
                return false;

            foreach (Transition transition in chains.AdvanceToNextDraw())
                divergences += transition.Diverged.Count;
            outputs.Run(group => outputs[group].At(chains.Groups.All[group].Theta));
            table.Add(outputs);
            witnesses.Add(outputs);
            recentring?.Add(chains.Groups.All);
            options.Progress?.Invoke("checking", Math.Min(1, table.Count / (double)draws));
        }

        return true;
    }
}
