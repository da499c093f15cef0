using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Plan;

/// <summary>Draws of the exact posterior, with the findings on them.</summary>
internal sealed record ExactDraws(SummarisedDraws Sample, Sampling Sampling, Findings Findings, double Shortfall)
{
    /// <summary>Null unless chains with no map went where these draws did not.</summary>
    public Chains? FurtherScouts { get; init; }
}

/// <summary>How many exact draws are wanted, and the work that they may take.</summary>
internal sealed record DrawingOptions(int Draws, double Budget, RunContext Context)
{
    /// <summary>Whether a later round may take more transitions to each draw.</summary>
    public bool MayThin { get; init; } = true;
}

/// <summary>
/// Draws until the verdict is good or the budget is spent. Each round starts its draws afresh, with shorter steps if
/// the last diverged, and with more transitions to a draw if it mixed too slowly.
/// </summary>
/// <param name="job">The run or sample.</param>
/// <param name="choice">The chains.</param>
/// <param name="known">What is wrong whatever the draws, and the modes that they must visit.</param>
/// <param name="options">What is wanted.</param>
internal sealed class ExactDrawing(Job job, MapChoice choice, OtherModes known, DrawingOptions options)
{
    // Thinning aims this far past the effective draws that are needed.
    private const double Margin = 2;

    // The most that thinning grows by in one round.
    private const double MaxGrowth = 8;

    // Chains that need more transitions to a draw than this are stuck, unless they have come near enough draws.
    private const int MaxThinning = 400;
    private const double NearShortfall = 4;

    private readonly int batches = DrawTable.BatchesFor(options.Draws);
    private readonly double budget = options.Budget;
    private Chains? scouted;

    /// <summary>The work that good draws would take in one more round, to judge by the last.</summary>
    public double WorkStillNeeded { get; private set; }

    /// <summary>Whether, after the warm-up, it is within the budget and need not be poor.</summary>
    public bool IsFirstRoundWorthwhile => !choice.Best.IsHopeless && !(choice.Work + WorkOfRound > budget);

    private double WorkOfRound => choice.Best.WorkOfTransition * choice.Best.Thinning * batches;

    private double WorkOfScouts =>
        job.Tuning.WorkOfScouts(choice.Best.Work, choice.IsEasy, Costs.OfBatchWithNoMap(job.Structure));

    public void WarmUp()
    {
        job.Step(StepKind.WarmUp, () => choice.WarmUp(batches, budget));
        WorkStillNeeded = WorkOfRound;
    }

    /// <summary>The best round. The first is drawn whatever it costs.</summary>
    public ExactDraws DrawUntilGood()
    {
        ExactDraws best = Round();
        ExactDraws last = best;
        while (last.Findings.Grade > known.Findings.Grade && job.Step(StepKind.WarmUp, () => Prepare(last)))
        {
            last = Round();
            if (last.Findings.Grade <= best.Findings.Grade)
                best = last;
        }

        return best;
    }

    /// <summary>Growth is cautious while two more rounds are affordable, and then takes what is left.</summary>
    private static int Thinned(int thinning, double wantedGrowth, double affordableGrowth)
    {
        bool affordsAnother = affordableGrowth > MaxGrowth * (1 + Margin);
        double growth = double.MinNumber(wantedGrowth, affordsAnother ? MaxGrowth : affordableGrowth);
        return (int)Math.Min(Math.Ceiling(thinning * growth), Math.Floor(thinning * affordableGrowth));
    }

    /// <summary>Changes what the last round calls for. False if there should be no other.</summary>
    private bool Prepare(ExactDraws last)
    {
        if (last.FurtherScouts is { } scouts && !job.Context.IsCancelled)
        {
            choice.Follow(scouts, batches, budget);
            return choice.Work + WorkOfRound < budget;
        }

        // A map that has hidden a known region will go on hiding it.
        bool hasHidden = last.Findings.All.Any(finding => finding is UnvisitedRegion or SymmetricModes);
        if (hasHidden && !job.Context.IsCancelled && choice.Replace(batches, budget))
            return choice.Work + WorkOfRound < budget;

        Chains chains = choice.Best;
        bool hasDiverged = last.Sampling.Divergences > 0;
        bool mayThin = options.MayThin;
        if (job.Context.IsCancelled || (!hasDiverged && !mayThin))
            return false;

        double shortfall = last.Shortfall;
        double growth = hasDiverged && shortfall < 1 ? 1 : Math.Max(Margin * shortfall, Margin);
        WorkStillNeeded = WorkOfRound * growth;

        double affordableGrowth = (budget - choice.Work) / WorkOfRound;
        int thinning = mayThin ? Thinned(chains.Thinning, growth, affordableGrowth) : chains.Thinning;
        double minGrowth = mayThin ? Math.Clamp(double.MinNumber(shortfall, MaxGrowth), 1, MaxGrowth) : 1;
        bool isAffordable = affordableGrowth > minGrowth && thinning >= minGrowth * chains.Thinning;
        bool isFarShort = !(shortfall < NearShortfall);
        bool isStuck = thinning > MaxThinning && isFarShort;
        if (isAffordable && !isStuck && (!hasDiverged || chains.ShortenSteps()))
        {
            chains.Thinning = thinning;
            choice.Reconsider(batches, budget, WorkStillNeeded, isFarShort);
        }
        else if (!choice.Replace(batches, budget))
        {
            return false;
        }

        return choice.Work + WorkOfRound < budget;
    }

    private ExactDraws Round()
    {
        var table = new DrawTable(job.Layout.Outputs, batches * Lanes.Count, job.TableLimits);
        var sums = new Combinations(
            table.Variables,
            job.Step(StepKind.Sample, () => job.DirectionsOf(choice.Best.Map))
        );
        var sides = new SideTally(known.Reachable);
        Sampling sampling = job.Step(StepKind.Sample, () => Fill(table, sums, sides, choice.Best));
        SummarisedDraws sample = job.Summarise(table, areChains: true);
        ChainMeasurements measured = ChainMeasurements.Of(sample, sampling.Divergences) with
        {
            Combinations = sums.Mixing(),
        };

        Chains? scouts = null;
        if (DeservesScouts(measured))
            (scouts, measured) = job.Step(StepKind.Scout, () => Scouted(sample, measured));

        Findings findings = known
            .Findings.With(ChainVerdict.Of(measured, job.Layout))
            .With(PosteriorVerdict.OfVisits(sides.Visits(), job.Layout))
            .With(PosteriorVerdict.OfTable(table));
        return new(sample, sampling, findings, ChainVerdict.Shortfall(measured))
        {
            FurtherScouts = measured.Missed is null ? null : scouts,
        };
    }

    /// <summary>
    /// Draws that look good do, and so do a map's first, which might only be slow for want of a better map.
    /// </summary>
    private bool DeservesScouts(ChainMeasurements measured)
    {
        Grade grade = new Findings(ChainVerdict.Of(measured, job.Layout)).Grade;
        bool isWorthwhile = grade == Grade.Good || (grade == Grade.Approximate && scouted != choice.Best);
        return isWorthwhile && known.Findings.Grade == Grade.Good && choice.Best.HasMap && WorkOfScouts > 0;
    }

    private (Chains Scouts, ChainMeasurements Measured) Scouted(SummarisedDraws sample, ChainMeasurements measured)
    {
        scouted = choice.Best;
        Chains scouts = choice.StartScouts();
        MissedTail? missed = scouts.HasStarted ? Scouting.Run(job, scouts, sample, WorkOfScouts) : null;
        return (scouts, measured with { Missed = missed });
    }

    /// <summary>Each reported chain is made of its lane's draws from one group after another.</summary>
    private Sampling Fill(DrawTable table, Combinations sums, SideTally sides, Chains chains)
    {
        int groups = Tuning.GroupsFor(batches, job.Layout.Dimension + table.Outputs);
        chains.Groups.Resize(groups);
        var draws = new ChainDraws(job.Models, table, groups, group =>
            new(job.Context.Seed, RandomPurpose.GeneratedQuantities, group)
        );
        do
        {
            chains.Extend(draws);
            sums.Add(draws.Latest, group => chains.Groups.All[group].Position);
            chains.Groups.All.ForEach(group => sides.Add(group.Theta));
            options.Context.Progress?.Invoke("sampling", table.Count / (double)table.Capacity);
        } while (table.Count < table.Capacity && !job.Context.IsCancelled);

        table.SortBySource(groups);
        sums.SortBySource(groups);
        return new(
            DrawTable.BySource(draws.Transitions, groups),
            chains.StepSize,
            chains.Thinning,
            chains.WarmUpTransitions,
            chains.Leapfrogs,
            [.. chains.Groups.Sds]
        );
    }
}
