using Sdgm.Output.Documents;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output.Report;

/// <summary>The elements of a local variable that share a chart.</summary>
internal sealed record LocalSeries(VariableLayout Variable, string Name, int[] Positions)
{
    private const int MaxOfVariable = 4;

    /// <summary>If its elements differ on one axis alone, that axis.</summary>
    public int? Axis { get; private init; }

    /// <summary>
    /// A variable's runs along its longest axis. Of many, a chain shows a few, and others are pooled.
    /// </summary>
    public static IEnumerable<LocalSeries> Of(VariableLayout variable, FitDocument fit)
    {
        int[] drawable = Loops.Where(variable.Length, position =>
            double.IsFinite(fit.SummaryOf(variable, position).Width)
        );
        if (drawable.Length == 0)
            return [];

        int longestAxis = Array.IndexOf(variable.Sizes, variable.LongestSize);
        int runs = variable.Length / variable.Sizes[longestAxis];
        bool hasChains = fit.Posterior.Structure.MarkovOrder > 0;
        if (runs == 1 || (runs > MaxOfVariable && !hasChains))
            return [new(variable, variable.Name, drawable)];

        string IndexOfRun(int index, int axis) => axis == longestAxis ? ":" : $"{index}";
        return drawable
            .GroupBy(position => string.Join(',', variable.Indexes(position).Select(IndexOfRun)))
            .Take(MaxOfVariable)
            .Select(run => new LocalSeries(variable, $"{variable.Name}[{run.Key}]", [.. run]) { Axis = longestAxis });
    }

    /// <summary>Whether it is linked along a chain, or is derived and as long as a parameter that is.</summary>
    public bool IsOverTime(PosteriorStructure structure)
    {
        if (structure.MarkovOrder is null or 0 || Positions.Length != Variable.LongestSize)
            return false;

        bool IsLinked(VariableLayout parameter) =>
            parameter.Length > 0 && structure.LocalGraph[parameter.Offset + parameter.Length / 2].Length > 0;
        IEnumerable<VariableLayout> chains = structure.Variables.Where(IsLinked);
        return Variable.Kind >= VariableKind.TransformedParameter
            ? chains.Any(chain => Math.Abs(chain.LongestSize - Variable.LongestSize) <= 1)
            : chains.Any(chain => chain.Name == Variable.Name);
    }
}
