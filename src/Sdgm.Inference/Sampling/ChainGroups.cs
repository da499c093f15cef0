using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// Groups of eight chains that advance side by side. Each has its own random numbers, so it makes no difference which
/// thread takes it.
/// </summary>
internal sealed class ChainGroups
{
    // A cheaper transition is over before another thread has heard of it.
    private const double LeastWorkToShare = 10_000;

    private readonly PerThread<Trajectory> trajectories;
    private readonly long seed;
    private int groupsMade;

    public ChainGroups(PerThread<Approximation> maps, int count, long seed)
    {
        this.seed = seed;
        Spreads = Loops.Numbers(maps[0].Dimension, _ => 1);
        trajectories = maps.With(map => new Trajectory(map, Spreads));
        All = [.. Loops.Items(count, _ => new HamiltonianChains(trajectories[0], NextRandom()))];
    }

    public List<HamiltonianChains> All { get; }

    public int Count => All.Count;

    /// <summary>The square root of the diagonal inverse metric.</summary>
    public double[] Spreads { get; }

    /// <summary>Adds groups that branch off from those there are, or drops the last.</summary>
    public void Resize(int count)
    {
        int parents = Count;
        while (Count < count)
            All.Add(new(All[Count % parents], NextRandom()));
        All.RemoveRange(count, Count - count);
    }

    /// <summary>Gives each group, with its number and that of its thread, some work of about this cost.</summary>
    public void Run(double cost, Action<int, int, Trajectory> work)
    {
        Team team = cost < LeastWorkToShare ? Team.Alone : trajectories.Team;
        team.Run(Count, (group, thread) => work(group, thread, trajectories[thread]));
    }

    // Part zero gives the lengths of trajectories.
    private RandomSource NextRandom()
    {
        groupsMade++;
        return new(seed, RandomPurpose.Sampler, groupsMade);
    }
}
