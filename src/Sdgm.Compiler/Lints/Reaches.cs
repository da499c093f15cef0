namespace Sdgm.Compiler.Lints;

/// <summary>Finds the reach of nodes. Where interval arithmetic could overstate one, it is unknown.</summary>
internal sealed class Reaches
{
    private readonly Dictionary<Node, Reach> known = [];

    public Reach Of(Node node)
    {
        // A recursion meets itself here, and stays unknown.
        if (known.TryAdd(node, Reach.Unknown))
            known[node] = Find(node);
        return known[node];
    }

    /// <summary>What a parameter's declaration allows each of its elements.</summary>
    public Reach Declared(Variable parameter) =>
        parameter.Declaration!.Kind.Name switch
        {
            "simplex" => new(0, 1),
            "positive_ordered" => new(0, double.PositiveInfinity),
            "ordered" => Reach.Everywhere,
            _ when parameter.Declaration.Kind.IsConstrained => Reach.Unknown,
            _ => new(
                parameter.Lower is null ? double.NegativeInfinity : Of(parameter.Lower).Constant,
                parameter.Upper is null ? double.PositiveInfinity : Of(parameter.Upper).Constant
            ),
        };

    private Reach Find(Node node) =>
        node switch
        {
            Number number => new(number.Value, number.Value),
            Read { Variable.IsParameter: true } read => Declared(read.Variable),
            Read { Variable.Definitions: [var only] } when !only.Context.Control.HasParameters => Of(only.Value),
            Read read when read.EarlierDefinitions == read.Variable.Definitions.Count => OfRunningSum(read.Variable),
            _ when Views.Rearranges(node) => Of(node.Operands[0]),
            Application { Name: "rep_vector" or "rep_row_vector" or "rep_array" } => Of(node.Operands[0]),
            Application { Operands: [] } call => OfConstant(call.Name),
            Application { Operands: [var operand] } call => OfUnary(call.Name, Of(operand)),
            Application { Operands: [var left, var right] } call => OfBinary(call, left, right),
            _ => Reach.Unknown,
        };

    /// <summary>A linear predictor that is built up by <c>+=</c> is unbounded if one of its parts is.</summary>
    private Reach OfRunningSum(Variable sum)
    {
        if (sum.Definitions is not [var start, _, ..] || !sum.Definitions.Skip(1).All(sum.Accumulates))
            return Reach.Unknown;

        IEnumerable<Node> added = sum.Definitions.Skip(1).SelectMany(step => step.Value.Operands);
        List<Node> parts = [start.Value, .. added.Where(operand => operand.Indexed != sum)];
        bool IsAlone(Node part) => parts.Count(other => other.Dependence.SharesParameters(part.Dependence)) == 1;
        bool isUnbounded =
            sum.Definitions.TrueForAll(step => !step.Context.Control.HasParameters)
            && parts.Exists(part => Of(part) == Reach.Everywhere && IsAlone(part));
        return isUnbounded ? Reach.Everywhere : Reach.Unknown;
    }

    private static Reach OfConstant(string name) =>
        name switch
        {
            "pi" => new(Math.PI, Math.PI),
            "positive_infinity" => new(double.PositiveInfinity, double.PositiveInfinity),
            "negative_infinity" => new(double.NegativeInfinity, double.NegativeInfinity),
            _ => Reach.Unknown,
        };

    private static Reach OfUnary(string name, Reach operand) =>
        name switch
        {
            "plus" => operand,
            "minus" => operand.Negated,
            "abs" => operand.Absolute,
            "inv" => operand.Reciprocal,
            "square" => operand.ToThe(2),
            "sqrt" => operand.ToThe(0.5),
            "exp" => operand.Through(Math.Exp),
            "log" => operand.Through(x => Math.Log(Math.Max(x, 0))),
            "inv_logit" => operand.Through(x => 1 / (1 + Math.Exp(-x))),
            _ => Reach.Unknown,
        };

    private Reach OfBinary(Application call, Node left, Node right)
    {
        if (left.Dependence.SharesParameters(right.Dependence))
            return Reach.Unknown;

        Reach first = Of(left);
        Reach second = Of(right);
        bool isElementWise = left.Type.IsScalar || right.Type.IsScalar || call.Name == "elt_multiply";
        return call.Name switch
        {
            "add" => first.Plus(second),
            "subtract" => first.Plus(second.Negated),
            "multiply" or "elt_multiply" when isElementWise => first.Times(second),
            "multiply" or "dot_product" when first.Times(second) == Reach.Everywhere => Reach.Everywhere,
            "divide" or "elt_divide" when !call.Type.HoldsInts => first.Times(second.Reciprocal),
            "pow" => first.ToThe(second.Constant),
            _ => Reach.Unknown,
        };
    }
}
