using Sdgm.Results.Draws;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Measurement;

/// <summary>
/// A few elements of each thinned variable, followed through every draw. The kept draws lie too far apart to show what
/// those between them add to the variable's moments.
/// </summary>
internal sealed class TrackedElements(DrawTable table)
{
    private const int OfVariable = 32;

    private readonly Dictionary<VariableLayout, MixingTally> tallies = table.ThinnedVariables.ToDictionary(
        variable => variable,
        _ => new MixingTally(OfVariable)
    );
    private readonly LaneArray values = new(OfVariable);

    public void Add(Workers<OutputBatch> groups)
    {
        foreach ((VariableLayout variable, MixingTally tally) in tallies)
        {
            for (int group = 0; group < groups.Count; group++)
            {
                for (int i = 0; i < OfVariable; i++)
                    values[i] = groups[group].Values[variable.Offset + (int)((long)i * variable.Length / OfVariable)];
                tally.Add(group, values.Span);
            }
        }
    }

    /// <summary>Of the variable's slowest tracked element. Infinite if it has none.</summary>
    public double EffectiveDraws(VariableLayout variable) =>
        tallies.TryGetValue(variable, out MixingTally? tally)
            ? Loops.Min(OfVariable, tally.EffectiveDraws)
            : double.PositiveInfinity;
}
