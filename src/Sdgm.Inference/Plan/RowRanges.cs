using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Plan;

/// <summary>
/// Cuts the evaluations of a model with many rows into ranges, for the threads that its workers leave idle. Their
/// number depends on the model alone.
/// </summary>
internal sealed class RowRanges(int count, Team team, Func<CompiledModel> fork)
{
    public const int Max = 8;

    private readonly PerThread<CompiledModel> helpers = new(team, _ => fork());

    /// <summary>Returns the instance, which is that of a thread or worker of this number.</summary>
    public CompiledModel Cut(CompiledModel instance, int owner)
    {
        if (count > 1)
            instance.CutIntoRanges(count, (units, work) => Run(instance, owner, units, work));
        return instance;
    }

    private void Run(CompiledModel instance, int owner, int units, Action<int, CompiledModel> work)
    {
        int caller = team.ThreadOf(owner);
        team.RunWithin(caller, units, (unit, thread) => work(unit, thread == caller ? instance : helpers[thread]));
    }
}
