namespace Sdgm.Inference;

/// <summary>
/// One worker or, for a large model, two that work side by side. The size depends on the model alone,
/// so a result is the same whether the members have a thread each or take turns.
/// </summary>
internal sealed class Crew<T>(T[] members, SecondThread? second)
    where T : class
{
    public T[] Members { get; } = members;

    public T Lead => Members[0];

    public int Size => Members.Length;

    /// <summary>A crew made from this one's members and their numbers.</summary>
    public Crew<TOther> With<TOther>(Func<T, int, TOther> make)
        where TOther : class
    {
        var others = new TOther[Size];
        Run(number => others[number] = make(Members[number], number));
        return new(others, second);
    }

    // These two run many times in each step, so a lone worker makes no closure.
    public void Each(Action<T> work)
    {
        if (Size == 1)
            work(Lead);
        else
            Run(ByMember(work));
    }

    /// <summary>Gives each member its own stretch of a range, as a start and a length.</summary>
    public void Share(int length, Action<int, int> work)
    {
        if (Size == 1)
            work(0, length);
        else
            Run(ByStretch(length, work));
    }

    public void Run(Action<int> work)
    {
        if (second is not null)
            second.RunBeside(() => work(0), () => work(1));
        else
            for (int number = 0; number < Size; number++)
                work(number);
    }

    private Action<int> ByMember(Action<T> work) => number => work(Members[number]);

    private Action<int> ByStretch(int length, Action<int, int> work) =>
        number =>
        {
            int from = (int)((long)length * number / Size),
                to = (int)((long)length * (number + 1) / Size);
            work(from, to - from);
        };
}
