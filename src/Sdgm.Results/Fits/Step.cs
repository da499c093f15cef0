using System.Diagnostics;

namespace Sdgm.Results.Fits;

internal enum StepKind
{
    ReadData,
    FindStructure,
    Start,
    SearchModes,
    CrossValley,
    Optimise,
    ChooseLatents,
    LaplaceStart,
    LaplaceOptimise,
    Recentre,
    Weigh,
    Draw,
    Summarise,
    Check,
    WarmUp,
    Sample,
    Scout,
    Write,
}

/// <summary>How widely modes were looked for.</summary>
internal sealed record SearchWidth
{
    /// <summary>The scattered points that were climbed from.</summary>
    public int Starts { get; init; }

    /// <summary>The same for each block of locals, with the globals held.</summary>
    public int StartsOfEachBlock { get; init; }

    /// <summary>The changes of sign and of labels that were tried.</summary>
    public int Relabellings { get; init; }

    public SearchWidth Plus(SearchWidth? other) =>
        new()
        {
            Starts = Starts + (other?.Starts ?? 0),
            StartsOfEachBlock = StartsOfEachBlock + (other?.StartsOfEachBlock ?? 0),
            Relabellings = Math.Max(Relabellings, other?.Relabellings ?? 0),
        };
}

/// <summary>One thing that was done on the way to a result.</summary>
/// <param name="Kind">What it was.</param>
/// <param name="Seconds">On the clock.</param>
/// <param name="Work">In operations of the model: its batches of evaluations, times the operations of one.</param>
internal sealed record Step(StepKind Kind, double Seconds, double Work)
{
    /// <summary>Null unless it looked for modes.</summary>
    public SearchWidth? Search { get; init; }
}

/// <summary>Takes down steps in order. A step that begins inside another interrupts it, so none counts twice.</summary>
/// <param name="earlier">Steps that have already been taken.</param>
/// <param name="workSoFar">Reads a running total of work.</param>
internal sealed class StepLog(IEnumerable<Step> earlier, Func<double> workSoFar)
{
    private readonly List<Step> steps = [.. earlier];
    private StepKind? current;
    private long startTime;
    private double startWork;
    private SearchWidth? search;

    /// <summary>A log for steps that do not evaluate the model.</summary>
    public StepLog(IEnumerable<Step> earlier)
        : this(earlier, () => 0) { }

    /// <summary>Those that have ended.</summary>
    public IReadOnlyList<Step> Steps => [.. steps];

    public T Record<T>(StepKind kind, Func<T> work)
    {
        StepKind? interrupted = current;
        SwitchTo(kind);
        try
        {
            return work();
        }
        finally
        {
            SwitchTo(interrupted);
        }
    }

    public void Record(StepKind kind, Action work) => Record(kind, () =>
        {
            work();
            return this;
        });

    /// <summary>Adds to what the present step has searched.</summary>
    public void Note(SearchWidth width) => search = width.Plus(search);

    private void SwitchTo(StepKind? next)
    {
        double work = workSoFar();
        if (current is { } kind)
            Add(new(kind, Stopwatch.GetElapsedTime(startTime).TotalSeconds, work - startWork) { Search = search });
        search = null;
        current = next;
        startTime = Stopwatch.GetTimestamp();
        startWork = work;
    }

    // A step that is taken twice running is one step.
    private void Add(Step step)
    {
        if (steps is [.., var last] && last.Kind == step.Kind)
            steps[^1] = new(step.Kind, last.Seconds + step.Seconds, last.Work + step.Work)
            {
                Search = last.Search?.Plus(step.Search) ?? step.Search,
            };
        else
            steps.Add(step);
    }
}
