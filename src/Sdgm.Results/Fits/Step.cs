using System.Diagnostics;

namespace Sdgm.Results.Fits;

internal enum StepKind
{
    ReadData,
    FindStructure,
    Start,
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
    Write,
}

/// <summary>One thing that was done on the way to a result.</summary>
/// <param name="Kind">What it was.</param>
/// <param name="Seconds">On the clock.</param>
/// <param name="Work">In operations of the model: its batches of evaluations, times the operations of one.</param>
internal sealed record Step(StepKind Kind, double Seconds, double Work);

/// <summary>Takes down steps in order. A step that begins inside another interrupts it, so none counts twice.</summary>
/// <param name="earlier">Steps that have already been taken.</param>
/// <param name="workSoFar">Reads a running total of work.</param>
internal sealed class StepLog(IEnumerable<Step> earlier, Func<double> workSoFar)
{
    private readonly List<Step> steps = [.. earlier];
    private StepKind? current;
    private long startTime;
    private double startWork;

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

    private void SwitchTo(StepKind? next)
    {
        double work = workSoFar();
        if (current is { } kind)
            Add(new(kind, Stopwatch.GetElapsedTime(startTime).TotalSeconds, work - startWork));
        current = next;
        startTime = Stopwatch.GetTimestamp();
        startWork = work;
    }

    // A step that is taken twice running is one step.
    private void Add(Step step)
    {
        if (steps is [.., var last] && last.Kind == step.Kind)
            steps[^1] = new(step.Kind, last.Seconds + step.Seconds, last.Work + step.Work);
        else
            steps.Add(step);
    }
}
