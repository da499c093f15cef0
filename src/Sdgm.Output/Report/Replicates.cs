using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Results.Draws;
using Sdgm.Runtime;

namespace Sdgm.Output.Report;

/// <summary>
/// Data, and a generated quantity that is named as its replicate: y_rep, yrep, y_pred, y_sim or y_ppc for y.
/// </summary>
internal sealed record Replicates(string Name, double[] Observed, List<double[]> Replicated)
{
    private const int MaxShown = 25;
    private const int MaxElements = 5000;

    private static readonly string[] Endings = ["_REP", "REP", "_PRED", "PRED", "_SIM", "_PPC"];

    public static IEnumerable<Replicates> In(FitDocument fit)
    {
        foreach (
            VariableLayout variable in fit.Catalogue.Variables.Where(each =>
                each.Kind >= VariableKind.GeneratedQuantity
            )
        )
        {
            bool IsOriginal(KeyValuePair<string, DataValue> data) =>
                data.Value.Shape.SequenceEqual(variable.Sizes)
                && Endings.Any(ending => variable.Name.Equals(data.Key + ending, StringComparison.OrdinalIgnoreCase));
            if (variable.Length > 1 && fit.Data.Values.FirstOrDefault(IsOriginal) is { Value: { } observed } original)
                yield return new(original.Key, observed.Numbers, Of(variable, fit.Posterior.Draws));
        }
    }

    private static List<double[]> Of(VariableLayout variable, DrawTable draws)
    {
        int elements = Math.Min(variable.Length, MaxElements);
        double[][] columns = Loops.Items(elements, i =>
            draws[variable.Offset + (int)((long)i * variable.Length / elements)]
        );
        int kept = columns[0].Length;
        int shown = Math.Min(kept, MaxShown);
        return [.. Loops.Items(shown, i => Loops.Numbers(elements, element => columns[element][i * kept / shown]))];
    }
}
