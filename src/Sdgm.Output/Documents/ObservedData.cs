namespace Sdgm.Output.Documents;

/// <summary>A variable of the data, in row-major order.</summary>
internal sealed record ObservedData(string Name, int[] Shape, double[] Values)
{
    private static readonly string[] Endings = ["_rep", "rep", "_pred", "pred", "_sim", "_ppc"];

    /// <summary>Whether a generated quantity has its shape, and a name such as y_rep, y_pred or y_sim for y.</summary>
    public bool IsReplicatedBy(VariableLayout variable) =>
        variable is { Kind: >= VariableKind.GeneratedQuantity, Length: > 1 }
        && Shape.SequenceEqual(variable.Sizes)
        && Endings.Any(ending => variable.Name.Equals(Name + ending, StringComparison.OrdinalIgnoreCase));
}
