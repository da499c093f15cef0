namespace Sdgm.Runtime.Threads;

/// <summary>Something that each thread of a team needs its own copy of, made when that thread first asks.</summary>
internal sealed class PerThread<T>(Team team, Func<int, T> make)
    where T : class
{
    // Two workers need two copies even on one thread.
    private readonly T?[] copies = new T[Math.Max(team.Threads, Workers.Max)];

    public Team Team { get; } = team;

    public T this[int thread] => copies[thread] ??= make(thread);

    /// <summary>The copies that have been asked for.</summary>
    public IEnumerable<T> Made => copies.OfType<T>();

    /// <summary>The first copies, as workers.</summary>
    public Workers<T> First(int count) => new(Loops.Items(count, worker => this[worker]), Team);

    public PerThread<TOther> With<TOther>(Func<T, TOther> change)
        where TOther : class => new(Team, thread => change(this[thread]));
}
