using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// A short run of the exact sampler, started from the fit's own draws. If the fit is right the chains stay where they are,
/// so any marginal that moves is one that the fit has wrong.
/// </summary>
/// <param name="Worst">The largest discrepancy, if there is anything to compare.</param>
/// <param name="IsPrecise">Whether the chains mixed well enough for no large discrepancy to hide.</param>
/// <param name="DivergentShare">The share of trajectories that diverged.</param>
internal sealed record SamplerCheck(Discrepancy? Worst, bool IsPrecise, double DivergentShare)
{
    /// <summary>A discrepancy up to this is good.</summary>
    public const double GoodError = 0.24;

    /// <summary>One past this is poor.</summary>
    public const double PoorError = 0.6;

    // A discrepancy that is put down to chance must still be clearly short of this.
    private const double BadError = 0.5;

    // The check ends early only if every discrepancy is clearly short of this, so a borderline fit gets the longest look.
    private const double SurelyGood = 0.35;
    private const int SettlingBatches = 12,
        FewestBatches = 16,
        FirstBatches = 64,
        MostBatches = 1024;
    private const double PreciseNoise = 0.11,
        WorkBudget = 1.5e9;

    /// <summary>Null if the sampler could not start, or was cancelled.</summary>
    public static SamplerCheck? Run(
        Crew<CompiledModel> models,
        Crew<Approximation> crew,
        Summary[] fitted,
        long costOfBatch,
        InferenceOptions options
    )
    {
        Crew<Sampler> samplers = crew.With(
            (q, number) => new Sampler(q, new(options.Seed, RandomPurpose.Sampler, number), options.Cancellation)
        );
        if (!Array.TrueForAll(samplers.Members, sampler => sampler.Chains.HasStarted))
            return null;
        samplers.Each(sampler => sampler.Settle(SettlingBatches / crew.Size));
        Crew<OutputBatch> outputs = models.With(
            (model, number) => new OutputBatch(model, new(options.Seed, RandomPurpose.CheckedQuantities, number))
        );

        // A cheap model can afford a long look, which finds thin tails that a short one misses.
        bool IsAffordable() =>
            samplers.Lead.Chains.Leapfrogs * crew.Size < Math.Clamp(WorkBudget / costOfBatch, 600, 40_000);
        int most = (int)
            Math.Clamp(
                DrawTable.MostValues / 2.0 / Lanes.Count / Math.Max(models.Lead.OutputCount, 1),
                FewestBatches,
                MostBatches
            );
        var table = new DrawTable(models.Lead, most * Lanes.Count, mostValues: long.MaxValue);
        int divergences = 0;
        for (
            int batches = Math.Min((int)Math.Max(2e6 / costOfBatch, FirstBatches), most);
            ;
            batches = Math.Min(2 * batches, most)
        )
        {
            while (table.Count < batches * Lanes.Count && (IsAffordable() || table.Count < FewestBatches * Lanes.Count))
            {
                if (options.Cancellation.IsCancellationRequested)
                    return null;
                samplers.Run(member =>
                {
                    Interlocked.Add(ref divergences, samplers.Members[member].Advance().Diverged.Count);
                    outputs.Members[member].At(samplers.Members[member].Chains.Theta);
                });
                table.Add(outputs);
                options.Progress?.Invoke("checking", Math.Min(1, table.Count / (double)(batches * Lanes.Count)));
            }

            List<Discrepancy> found = Discrepancy.Between(fitted, table, crew.Size * Lanes.Count, options.Threads);
            var check = new SamplerCheck(
                found.MaxBy(each => each.Excess),
                found.TrueForAll(HidesNothing),
                divergences / (double)table.Count
            );
            bool isClear =
                (
                    check.IsPrecise
                    && found.TrueForAll(each => each.Excess <= GoodError && each.Excess + 2 * each.Noise < SurelyGood)
                ) || found.Exists(each => each.Excess - 3.5 * each.Noise > GoodError);
            if (isClear || batches == most || !IsAffordable())
                return check;
        }
    }

    private static bool HidesNothing(Discrepancy found) =>
        found.Noise <= PreciseNoise
        && (found.Size <= GoodError || found.Excess > GoodError || found.Size + 2 * found.Noise <= BadError);
}
