using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Output.Documents;

/// <summary>How a model's outputs are presented: their labels from the data, and which count as global.</summary>
internal sealed class OutputCatalogue
{
    // A derived variable this small reads best among the globals.
    private const int SmallVariable = 4;

    private readonly HashSet<string> globalNames;

    public OutputCatalogue(
        IEnumerable<VariableLayout> outputs,
        IReadOnlyList<VariableLayout> parameters,
        PosteriorStructure structure,
        OutputLabels labels
    )
    {
        Variables = [.. outputs.Where(variable => variable.Length > 0)];
        Labels = labels;

        bool[] isGlobal = new bool[parameters.Sum(parameter => parameter.Length)];
        for (int i = 0; i < structure.Globals.Count; i++)
            isGlobal[structure.Globals[i]] = true;
        bool IsAllGlobal(VariableLayout parameter) =>
            Loops.Where(parameter.Length, position => !isGlobal[parameter.Offset + position]) is [];
        IEnumerable<VariableLayout> globals = parameters.Where(IsAllGlobal).Concat(Variables.Where(IsSmallAndDerived));
        globalNames = [.. globals.Select(variable => variable.Name)];
    }

    public IReadOnlyList<VariableLayout> Variables { get; }

    public IEnumerable<VariableLayout> Globals => Variables.Where(variable => globalNames.Contains(variable.Name));

    public IEnumerable<VariableLayout> Locals => Variables.Except(Globals);

    public OutputLabels Labels { get; }

    private static bool IsSmallAndDerived(VariableLayout variable) =>
        variable.Kind >= VariableKind.TransformedParameter && variable.Length <= SmallVariable;
}
