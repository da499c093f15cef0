using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Formats;

/// <summary>How a model's outputs are presented: their labels from the data, and which count as global.</summary>
internal sealed class OutputCatalogue
{
    // A derived variable this small reads best among the globals.
    private const int SmallVariable = 4;

    private readonly Dictionary<string, string[]?[]> labelsByAxis;
    private readonly HashSet<string> globalNames;

    public OutputCatalogue(
        CompiledModel model,
        PosteriorStructure structure,
        IReadOnlyDictionary<string, string[]> labelsBySize
    )
    {
        Variables = [.. model.Outputs.Where(variable => variable.Length > 0)];
        string[]? LabelsOf(string? size) =>
            size is not null && labelsBySize.GetValueOrDefault(size) is { Length: > 0 } labels ? labels : null;
        labelsByAxis = model.OutputDeclarations.ToDictionary(
            declaration => declaration.Name,
            declaration => Array.ConvertAll(declaration.Sizes, LabelsOf)
        );

        bool[] isGlobal = new bool[model.Dimension];
        for (int i = 0; i < structure.Globals.Count; i++)
            isGlobal[structure.Globals[i]] = true;
        bool IsAllGlobal(VariableLayout parameter) =>
            Loops.Where(parameter.Length, position => !isGlobal[parameter.Offset + position]) is [];
        IEnumerable<VariableLayout> globals = model
            .Parameters.Where(IsAllGlobal)
            .Concat(Variables.Where(IsSmallAndDerived));
        globalNames = [.. globals.Select(variable => variable.Name)];
    }

    public IReadOnlyList<VariableLayout> Variables { get; }

    public IEnumerable<VariableLayout> Globals => Variables.Where(variable => globalNames.Contains(variable.Name));

    public IEnumerable<VariableLayout> Locals => Variables.Except(Globals);

    public bool HasLabels => labelsByAxis.Values.Any(axes => axes.Any(labels => labels is not null));

    /// <summary>An element's indexes in the data's own words, or empty if it has none.</summary>
    public string Label(VariableLayout variable, int position)
    {
        string[]?[] axes = labelsByAxis[variable.Name];
        if (Array.TrueForAll(axes, labels => labels is null))
            return "";
        int[] indexes = variable.Indexes(position);
        string LabelOn(int axis) => axes[axis]?[indexes[axis] - 1] ?? $"{indexes[axis]}";
        return string.Join(", ", Loops.Items(axes.Length, LabelOn));
    }

    private static bool IsSmallAndDerived(VariableLayout variable) =>
        variable.Kind >= VariableKind.TransformedParameter && variable.Length <= SmallVariable;
}
