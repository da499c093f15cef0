namespace Sdgm.Compiler.Lints;

/// <summary>A parameter, or some of its elements, with their values unchanged.</summary>
internal sealed record View(Variable Parameter, bool IsWhole);

/// <summary>A view of a parameter, and the node that works on it, which is null for a statement.</summary>
internal sealed record Use(Node View, Application? Consumer)
{
    public bool IsOutcome => Consumer is { HasOutcome: true } && Consumer.Operands[0] == View;
}

/// <summary>Follows a parameter through the operations that only select or rearrange its elements.</summary>
internal static class Views
{
    private static readonly string[] Reshapes = ["to_vector", "to_row_vector", "to_array_1d", "to_matrix", "transpose"];

    private static readonly string[] Slices =
    [
        "col",
        "row",
        "head",
        "tail",
        "segment",
        "sub_col",
        "sub_row",
        "block",
        "diagonal",
    ];

    /// <summary>Whether each element of a node is an element of its first operand.</summary>
    public static bool Rearranges(Node node) =>
        node is Selection || (node is Application call && (Reshapes.Contains(call.Name) || Slices.Contains(call.Name)));

    public static View? Of(Node node)
    {
        if (node is Read { Variable.IsParameter: true } read)
            return new(read.Variable, IsWhole: true);

        // A definition that comes before the read cannot lead back to it.
        if (node is Read { Variable.Definitions: [var only], EarlierDefinitions: 1 } alias)
            return Part(Of(only.Value), isWhole: only.IsWhole && alias.Variable.Context.Loops.Length == 0);
        if (!Rearranges(node))
            return null;
        return Part(Of(node.Operands[0]), isWhole: node is Application call && Reshapes.Contains(call.Name));
    }

    /// <summary>All that the density does with a parameter.</summary>
    public static List<Use> UsesOf(Variable parameter) =>
        [.. parameter.Reads.Where(read => read.Context.IsInDensity).SelectMany(UsesOf)];

    public static IEnumerable<Use> UsesOf(Node view)
    {
        if (view.IsRoot)
            yield return new(view, null);
        foreach (Node consumer in view.Consumers)
        {
            bool isView = Rearranges(consumer) && consumer.Operands[0] == view;
            foreach (Use use in isView ? UsesOf(consumer) : [new(view, consumer as Application)])
                yield return use;
        }
    }

    private static View? Part(View? view, bool isWhole) =>
        view is null || isWhole ? view : view with { IsWhole = false };
}
