using Sdgm.Output.Documents;
using Sdgm.Results.Draws;
using Sdgm.Runtime;

namespace Sdgm.Output.Report;

/// <summary>Data, and some draws of the generated quantity that replicates it.</summary>
internal sealed record Replicates(string Name, double[] Observed, List<double[]> Replicated)
{
    private const int MaxShown = 25;
    private const int MaxElements = 5000;

    public static IEnumerable<Replicates> In(FitDocument fit)
    {
        foreach (VariableLayout variable in fit.Catalogue.Variables)
        {
            if (fit.Observed.FirstOrDefault(data => data.IsReplicatedBy(variable)) is { } observed)
                yield return new(observed.Name, observed.Values, Of(variable, fit.Posterior.Draws));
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
