using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// Cuts the evaluations of a model with many rows into ranges, for the threads that its workers leave idle. Their
/// number depends on the model alone. Costs are counted in operations of the model.
/// </summary>
internal sealed class RowRanges(int count, Team team, Func<CompiledModel> bindAnother)
{
    public const int Most = 8;

    // Below this, handing over a range costs too much of what it saves.
    private const long LeastCost = 100_000;

    // Each range clears, checks and adds a whole gradient, and repeats all that is outside the loops over rows.
    private const long CostOfCoordinate = 4;

    // What one thread may lose by that.
    private const double MostOverhead = 0.05;

    private readonly PerThread<CompiledModel> helpers = new(team, _ => bindAnother());

    /// <summary>One, if the model is better left whole.</summary>
    public static int CountFor(CompiledModel model, long modelOperations)
    {
        long ofCoordinates = CostOfCoordinate * model.Dimension;
        bool mayGain = CountFor(modelOperations, repeated: ofCoordinates) > 1;
        return mayGain ? CountFor(modelOperations, repeated: ofCoordinates + model.TraceRest()) : 1;
    }

    /// <summary>Returns the instance, which is that of a thread or worker of this number.</summary>
    public CompiledModel Cut(CompiledModel instance, int owner)
    {
        if (count > 1)
            instance.CutIntoRanges(count, (units, work) => Run(instance, owner, units, work));
        return instance;
    }

    private static int CountFor(long modelOperations, long repeated)
    {
        int ranges = Most;
        while (
            ranges > 1 && (ranges * LeastCost > modelOperations || ranges * repeated > MostOverhead * modelOperations)
        )
            ranges /= 2;
        return ranges;
    }

    private void Run(CompiledModel instance, int owner, int units, Action<int, CompiledModel> work)
    {
        int caller = team.ThreadOf(owner);
        team.RunWithin(caller, units, (unit, thread) => work(unit, thread == caller ? instance : helpers[thread]));
    }
}
