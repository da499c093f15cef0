using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Measurement;

/// <summary>How long a check may run.</summary>
/// <param name="FirstBatches">The length of its first look.</param>
/// <param name="MaxBatches">The most that its table holds.</param>
/// <param name="Leapfrogs">What it may spend on a fit that looks good.</param>
/// <param name="LeapfrogsInDoubt">What it may spend on one that does not.</param>
/// <param name="Table">The limits of its table.</param>
internal sealed record CheckOptions(
    int FirstBatches,
    int MaxBatches,
    double Leapfrogs,
    double LeapfrogsInDoubt,
    TableLimits Table
);

/// <summary>
/// A short run of the exact sampler, started from the fit's own draws. If the fit is right the chains stay where they
/// are, so any marginal or combination that moves is one that the fit has wrong.
/// </summary>
internal sealed class FitCheck
{
    // Enough to find a step size.
    private const int SettlingBatches = 12;

    // No comparison is made on fewer.
    private const int MinBatches = 16;

    // Outputs whose draws the report shows.
    private const int MaxShownOutputs = 4;

    private readonly Func<Chains> startChains;
    private readonly Func<List<Direction>> findDirections;
    private readonly CheckOptions options;
    private readonly RunContext context;
    private readonly Team team;
    private readonly ChainDraws draws;
    private readonly TrackedElements tracked;

    private Combinations? combinations;
    private double affordableLeapfrogs;

    /// <param name="models">Work out the outputs.</param>
    /// <param name="groups">Of chains.</param>
    /// <param name="startChains">Gives chains at fresh draws of the fit.</param>
    /// <param name="findDirections">Gives those of the fit's noise that are followed.</param>
    /// <param name="options">How long it may run.</param>
    /// <param name="context">The seed.</param>
    public FitCheck(
        PerThread<CompiledModel> models,
        int groups,
        Func<Chains> startChains,
        Func<List<Direction>> findDirections,
        CheckOptions options,
        RunContext context
    )
    {
        this.startChains = startChains;
        this.findDirections = findDirections;
        this.options = options;
        this.context = context;
        team = models.Team;
        var table = new DrawTable(models[0].Outputs, options.MaxBatches * Lanes.Count, options.Table);
        draws = new(models, table, groups, group => new(context.Seed, RandomPurpose.CheckedQuantities, group));
        tracked = new(table);
        affordableLeapfrogs = options.Leapfrogs;
    }

    /// <summary>They can be extended. Null until they are needed.</summary>
    public Chains? Chains { get; private set; }

    private DrawTable Table => draws.Table;

    private bool IsAffordable => (Chains?.Leapfrogs ?? 0) < affordableLeapfrogs;

    private bool MayGoOn => IsAffordable && Table.Count < Table.Capacity;

    /// <summary>Runs until the globals' noise has enough draws. False if that cannot be afforded.</summary>
    public bool MeasureGlobals(Recentring recentring)
    {
        if (!DrawUpTo(options.FirstBatches, recentring))
            return false;
        if (!recentring.HasEnoughDraws)
            AllowForDoubt();
        while (!recentring.HasEnoughDraws && MayGoOn)
        {
            if (!DrawUpTo(Math.Min(Table.Count / Lanes.Count + MinBatches, options.MaxBatches), recentring))
                return false;
        }

        return recentring.HasEnoughDraws;
    }

    /// <summary>Doubles the run until it is decisive. Null if the chains could not start, or were cancelled.</summary>
    public CheckResult? CompareWith(SummarisedDraws fitted, Combinations fittedSums)
    {
        int batches = Table.Count == 0 ? options.FirstBatches : Table.Count / Lanes.Count;
        for (; DrawUpTo(batches, recentring: null); batches = Math.Min(2 * batches, options.MaxBatches))
        {
            int chains = draws.Latest.Count * Lanes.Count;
            List<Discrepancy> found = Comparison.Between(fitted, Table, tracked, chains, team);
            found.AddRange(JointComparison.Between(fittedSums, combinations!, chains));
            var result = CheckResult.Of(found, draws.Divergences / (double)Table.Count);
            if (!result.LooksGood)
                AllowForDoubt();
            if (result.IsDecisive || !MayGoOn)
                return result;
        }

        return null;
    }

    /// <summary>What the chains gave for the outputs that are furthest off.</summary>
    public List<CheckDraws> DrawsOfWorst(CheckResult result)
    {
        IEnumerable<Discrepancy> worst = result
            .Found.Where(each => !each.IsPooled && each.Combination is null)
            .OrderByDescending(each => each.Excess);
        return [.. worst.Take(MaxShownOutputs).Select(each => new CheckDraws(each.Output, Table[each.Output]))];
    }

    /// <summary>Starts the chains and finds their step size, unless that has been done.</summary>
    public Chains Start()
    {
        if (Chains is not null)
            return Chains;
        Chains = startChains();
        if (Chains.HasStarted)
            Chains.Settle(SettlingBatches);
        return Chains;
    }

    private void AllowForDoubt() => affordableLeapfrogs = Math.Max(affordableLeapfrogs, options.LeapfrogsInDoubt);

    /// <summary>False if the chains could not start, or were cancelled.</summary>
    private bool DrawUpTo(int batches, Recentring? recentring)
    {
        int wanted = batches * Lanes.Count;
        while (Table.Count < wanted && (IsAffordable || Table.Count < MinBatches * Lanes.Count))
        {
            Chains chains = Start();
            if (!chains.HasStarted || context.IsCancelled)
                return false;

            combinations ??= new(Table.Variables, findDirections());
            chains.Extend(draws);
            combinations.Add(draws.Latest, group => chains.Groups.All[group].Position);
            tracked.Add(draws.Latest);
            recentring?.Add(chains.Groups.All);
            context.Progress?.Invoke("checking", Math.Min(1, Table.Count / (double)wanted));
        }

        return true;
    }
}
