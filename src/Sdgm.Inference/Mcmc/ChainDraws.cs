using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Mcmc;

/// <summary>The outputs at the draws of some chains, which <see cref="Chains.Extend"/> adds to.</summary>
/// <param name="models">Work out the outputs.</param>
/// <param name="table">Takes them.</param>
/// <param name="groups">How many groups of chains take turns in the table.</param>
/// <param name="randomOf">A group's random numbers for the generated quantities.</param>
internal sealed class ChainDraws(
    PerThread<CompiledModel> models,
    DrawTable table,
    int groups,
    Func<int, RandomSource> randomOf
)
{
    public DrawTable Table { get; } = table;

    /// <summary>Each group's outputs at its last draw.</summary>
    public Workers<OutputBatch> Latest { get; } =
        new(Loops.Items(groups, group => new OutputBatch(models[0], randomOf(group))), Team.Alone);

    /// <summary>One for each batch of the table.</summary>
    public List<Transition> Transitions { get; } = [];

    public int Divergences => Transitions.Sum(transition => transition.Diverged.Count);

    /// <summary>Works out a group's outputs, on the thread that moved it.</summary>
    public void Generate(int group, int thread, LaneArray theta) => Latest[group].At(theta, models[thread]);

    /// <summary>Keeps what each group has generated, as far as the table has space.</summary>
    public void Add(Transition[] latest)
    {
        Transitions.AddRange(latest.Take(DrawTable.BatchesFor(Table.Capacity) - Transitions.Count));
        Table.Add(Latest);
    }
}
