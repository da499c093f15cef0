using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Mcmc;

/// <summary>
/// Groups of eight chains that advance side by side. Each has its own random numbers, so it makes no difference which
/// thread takes it.
/// </summary>
internal sealed class ChainGroups
{
    private readonly PerThread<Trajectory> trajectories;
    private readonly long seed;
    private readonly double minSharedCost;
    private int groupsMade;

    public ChainGroups(PerThread<Approximation> maps, ChainOptions options, long seed)
    {
        minSharedCost = options.MinSharedCost;
        this.seed = seed;
        Sds = Loops.Numbers(maps[0].Dimension, _ => 1);
        trajectories = maps.With(map => new Trajectory(map, map.Sweep.Noise, Sds, rotates: options.HasMap));
        All = [.. Loops.Items(options.Groups, _ => new ChainGroup(maps[0], trajectories[0], NextRandom()))];
    }

    public List<ChainGroup> All { get; }

    public int Count => All.Count;

    /// <summary>The square root of the diagonal inverse metric.</summary>
    public double[] Sds { get; }

    /// <summary>Adds groups that branch off from those there are, or drops the last.</summary>
    public void Resize(int count)
    {
        int parents = Count;
        while (Count < count)
            All.Add(new(All[Count % parents], NextRandom()));
        All.RemoveRange(count, Count - count);
    }

    /// <summary>Puts a group at the noise that the first thread's map holds.</summary>
    public void MoveToNoise(int group) => All[group].MoveToNoiseOf(trajectories[0]);

    /// <summary>Gives each group, with its number and that of its thread, some work of about this cost.</summary>
    public void Run(double cost, Action<int, int, Trajectory> work)
    {
        Team team = cost < minSharedCost ? Team.Alone : trajectories.Team;
        team.Run(Count, (group, thread) => work(group, thread, trajectories[thread]));
    }

    // Part zero gives the lengths of trajectories.
    private RandomSource NextRandom()
    {
        groupsMade++;
        return new(seed, RandomPurpose.Sampler, groupsMade);
    }
}
