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

    private readonly Sampler sampler;
    private readonly Workers<OutputBatch> outputs;
    private readonly InferenceOptions options;
    private readonly DrawTable table;
    private readonly int firstBatches;
    private readonly int mostBatches;
    private readonly RunningMoments globalNoise;
    private readonly int globals;
    private double affordableLeapfrogs;
    private int divergences;

    private CheckingRun(Workers<CompiledModel> models, Sampler sampler, int globals, InferenceOptions options)
    {
        this.globals = globals;
        globalNoise = new(globals);
        long costOfBatch = sampler.CostOfBatch;
        this.sampler = sampler;
        this.options = options;
        outputs = models.With(
            (model, number) => new OutputBatch(model, new(options.Seed, RandomPurpose.CheckedQuantities, number))
        );

        // The table has half the memory that the fit's own draws may take. Only a long run would need to thin it.
        const long MostValues = DrawTable.MostValues / 2;
        double batchesThatFit = MostValues / (double)Lanes.Count / Math.Max(models.First.OutputCount, 1);
        mostBatches = (int)Math.Clamp(batchesThatFit, 2 * UsualFirstBatches, MostBatches);
        firstBatches = Math.Min((int)Math.Max(FirstLookBudget / costOfBatch, UsualFirstBatches), mostBatches);
        table = new(models.First, mostBatches * Lanes.Count, MostValues);
        affordableLeapfrogs = Math.Clamp(WorkBudget / costOfBatch, FewestLeapfrogs, MostLeapfrogs);
    }

    private bool IsAffordable => sampler.Leapfrogs < affordableLeapfrogs;

    /// <summary>Null if the sampler could not start, or was cancelled.</summary>
    public static SamplerCheck? Run(
        Workers<CompiledModel> models,
        Fitted fit,
        Sample fitted,
        InferenceOptions options,
        bool mayMoveFit
    )
    {
        var sampler = new Sampler(fit.Copies, fit.CostOfBatch, options, groups: models.Count);
        if (!sampler.HasStarted)
            return null;

        sampler.Settle(SettlingBatches);
        return new CheckingRun(models, sampler, fit.First.Map.Pattern.Globals, options).CompareWith(fitted, mayMoveFit);
    }

    private SamplerCheck? CompareWith(Sample fitted, bool mayMoveFit)
    {
        for (int batches = firstBatches; ; batches = Math.Min(2 * batches, mostBatches))
        {
            if (!DrawUpTo(batches * Lanes.Count))
                return null;

            List<Discrepancy> found = Comparison.Between(fitted, table, outputs.Count * Lanes.Count, options.Threads);
            var check = SamplerCheck.Of(found, divergences / (double)table.Count);
            if (!check.LooksGood)
                affordableLeapfrogs = Math.Max(affordableLeapfrogs, LeapfrogsInDoubt);
            // A shift that can be mended need not be proved.
            bool isToBeMoved = mayMoveFit && check.IsOnlyShifted && check.IsPrecise;
            if (isToBeMoved || check.IsDecisive || table.Count == table.Capacity || !IsAffordable)
                return check with
                {
                    Evidence = check.LooksGood ? [] : EvidenceOf(found),
                    Sampler = sampler,
                    Draws = isToBeMoved ? table : null,
                    Chains = outputs.Count * Lanes.Count,
                    MeansOfGlobalNoise = Loops.Numbers(globals, globalNoise.Mean),
                };
        }
    }

    private List<Evidence> EvidenceOf(List<Discrepancy> found)
    {
        IEnumerable<Discrepancy> worst = found.Where(each => !each.IsPooled).OrderByDescending(each => each.Excess);
        return [.. worst.Take(MostEvidence).Select(each => new Evidence(each.Output, table[each.Output]))];
    }

    /// <summary>False if it was cancelled.</summary>
    private bool DrawUpTo(int draws)
    {
        while (table.Count < draws && (IsAffordable || table.Count < FewestBatches * Lanes.Count))
        {
            if (options.Cancellation.IsCancellationRequested)
                return false;

            foreach (Transition transition in sampler.AdvanceToNextDraw())
                divergences += transition.Diverged.Count;
            outputs.Run(group => outputs[group].At(sampler.Groups.All[group].Theta));
            table.Add(outputs);
            foreach (HamiltonianChains group in sampler.Groups.All)
                globalNoise.Add(group.Position.Span[^globals..], true);
            options.Progress?.Invoke("checking", Math.Min(1, table.Count / (double)draws));
        }

        return true;
    }
}
