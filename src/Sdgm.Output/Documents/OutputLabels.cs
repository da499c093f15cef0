using Sdgm.Runtime;

namespace Sdgm.Output.Documents;

/// <summary>The labels that the data gives the axes of a model's outputs.</summary>
internal sealed class OutputLabels
{
    private readonly Dictionary<string, string[]?[]> byAxis;

    public OutputLabels(IEnumerable<VariableDeclaration> outputs, IReadOnlyDictionary<string, string[]> labelsBySize)
    {
        string[]? LabelsOf(string? size) =>
            size is not null && labelsBySize.GetValueOrDefault(size) is { Length: > 0 } labels ? labels : null;
        byAxis = outputs.ToDictionary(
            declaration => declaration.Name,
            declaration => Array.ConvertAll(declaration.Sizes, LabelsOf)
        );
    }

    public bool HasAny => byAxis.Values.Any(axes => axes.Any(labels => labels is not null));

    public bool Has(VariableLayout variable) => Array.Exists(byAxis[variable.Name], labels => labels is not null);

    /// <summary>An element's indexes in the data's own words, or empty if it has none.</summary>
    public string Of(VariableLayout variable, int position) =>
        Has(variable) ? string.Join(", ", OnEachAxis(variable, position)) : "";

    /// <summary>The index itself stands in on an axis with no labels.</summary>
    public string[] OnEachAxis(VariableLayout variable, int position)
    {
        string[]?[] axes = byAxis[variable.Name];
        int[] indexes = variable.Indexes(position);
        return Loops.Items(indexes.Length, axis =>
            axes.ElementAtOrDefault(axis)?[indexes[axis] - 1] ?? $"{indexes[axis]}"
        );
    }
}
