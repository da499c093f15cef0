namespace Sdgm.Compiler.Lints;

/// <summary>Sums and products, however they are bracketed.</summary>
internal static class Algebra
{
    public static bool IsSum(Node node) => node is Application { Name: "add" or "subtract" };

    public static bool IsProduct(Node node) =>
        node is Application { Name: "multiply" or "elt_multiply" or "diag_pre_multiply" or "diag_post_multiply" };

    public static List<Node> Summands(Node sum) => Flatten(sum, IsSum);

    /// <summary>The whole sum or product that a node is a part of.</summary>
    public static Node Outermost(Node node, Func<Node, bool> isOfKind) =>
        node.Consumers is [var only] && isOfKind(only) ? Outermost(only, isOfKind) : node;

    /// <summary>What a use of a parameter is multiplied by. It is empty if the use is not a factor.</summary>
    public static List<Node> OtherFactors(Use use)
    {
        if (use.Consumer is not { } product || !IsProduct(product))
            return [];
        return Flatten(Outermost(product, IsProduct), IsProduct).FindAll(factor => factor != use.View);
    }

    private static List<Node> Flatten(Node whole, Func<Node, bool> isOfKind)
    {
        List<Node> parts = [];
        Add(whole);
        return parts;

        void Add(Node node)
        {
            if (isOfKind(node))
                Array.ForEach(node.Operands, Add);
            else
                parts.Add(node);
        }
    }
}
