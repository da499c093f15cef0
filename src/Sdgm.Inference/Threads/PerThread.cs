namespace Sdgm.Inference;

/// <summary>Something that each thread of a team needs its own copy of, made when that thread first asks.</summary>
internal sealed class PerThread<T>(Team team, Func<int, T> make)
    where T : class
{
    // Two workers need two copies even on one thread.
    private readonly T?[] copies = new T[Math.Max(team.Threads, Workers.Most)];

    public Team Team { get; } = team;

    public T this[int thread] => copies[thread] ??= make(thread);

    public PerThread<TOther> With<TOther>(Func<T, TOther> change)
        where TOther : class => new(Team, thread => change(this[thread]));
}
