namespace Sdgm.Runtime.Threads;

internal static class Workers
{
    /// <summary>
    /// A step of the optimiser takes a batch from each, and more batches would not make up for fewer steps.
    /// </summary>
    public const int Max = 2;
}

/// <summary>
/// One worker or, for a large model, two that work side by side. Their number depends on the model alone,
/// so a result is the same whether they have a thread each or take turns.
/// </summary>
internal sealed class Workers<T>(T[] all, Team team)
    where T : class
{
    public T[] All { get; } = all;

    public T First => All[0];

    public int Count => All.Length;

    public T this[int number] => All[number];

    /// <summary>As many workers of another kind, each made from one of these and its number.</summary>
    public Workers<TOther> With<TOther>(Func<T, int, TOther> make)
        where TOther : class
    {
        var others = new TOther[Count];
        Run(number => others[number] = make(All[number], number));
        return new(others, team);
    }

    // These two run many times in each step, so a lone worker makes no closure.
    public void Each(Action<T> work)
    {
        if (Count == 1)
            work(First);
        else
            Run(ByWorker(work));
    }

    /// <summary>Gives each worker its own part of a range, as a start and a length.</summary>
    public void Share(int length, Action<int, int> work)
    {
        if (Count == 1)
            work(0, length);
        else
            Run(ByPart(length, work));
    }

    /// <summary>Runs some work once for each worker's number.</summary>
    public void Run(Action<int> work)
    {
        if (Count == 1)
            work(0);
        else
            team.Run(Count, ByNumber(work));
    }

    private static Action<int, int> ByNumber(Action<int> work) => (number, _) => work(number);

    private Action<int> ByWorker(Action<T> work) => number => work(All[number]);

    private Action<int> ByPart(int length, Action<int, int> work) =>
        number =>
        {
            int from = (int)((long)length * number / Count);
            int to = (int)((long)length * (number + 1) / Count);
            work(from, to - from);
        };
}
