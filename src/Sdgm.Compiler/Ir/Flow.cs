namespace Sdgm.Compiler.Ir;

/// <summary>Which variables are worked out from which. Storage is one variable, whatever its index or time.</summary>
internal sealed class Flow
{
    private readonly Dictionary<Variable, List<Variable>> results = [];
    private readonly Dictionary<Variable, List<Variable>> sources = [];

    /// <summary>From operands and indexes to results, leaving out the branches and loops around them.</summary>
    public static Flow OfValues(Code code)
    {
        var flow = new Flow();
        foreach (Instruction instruction in code.Flatten())
            flow.Add(instruction.Uses, instruction);
        return flow;
    }

    /// <summary>As <see cref="OfValues"/>, and from each condition to all that it decides.</summary>
    public static Flow OfValuesAndControl(Code code)
    {
        Flow flow = OfValues(code);
        foreach (Instruction compound in code.Flatten().Where(each => each.Bodies.Any()))
        {
            foreach (Instruction inner in compound.Flatten())
                flow.Add(compound.Uses, inner);
        }

        return flow;
    }

    /// <summary>Only the ways that a derivative can take.</summary>
    public static Flow OfDerivatives(Code code)
    {
        var flow = new Flow();
        foreach (Instruction instruction in code.Flatten())
        {
            IEnumerable<Atom> operands = instruction is Let let
                ? let.Operands.Where((_, i) => let.Op.Adjoints.ElementAtOrDefault(i) is not null)
                : instruction.Uses;
            flow.Add(operands.Where(operand => operand.Type == IrType.Real), instruction);
        }

        return flow;
    }

    /// <summary>These, and all that is worked out from them.</summary>
    public HashSet<Atom> After(params IEnumerable<Atom> starts) => Reach(starts, results);

    /// <summary>These, and all that they are worked out from.</summary>
    public HashSet<Atom> Before(params IEnumerable<Atom> ends) => Reach(ends, sources);

    /// <summary>All that lies on a way from a start to an end.</summary>
    public HashSet<Atom> Between(IEnumerable<Atom> starts, IEnumerable<Atom> ends)
    {
        HashSet<Atom> between = After(starts);
        between.IntersectWith(Before(ends));
        return between;
    }

    private static HashSet<Atom> Reach(IEnumerable<Atom> starts, Dictionary<Variable, List<Variable>> edges)
    {
        var waiting = new Stack<Variable>(starts.OfType<Variable>());
        HashSet<Atom> reached = [.. waiting];
        while (waiting.TryPop(out Variable? variable))
        {
            foreach (Variable next in edges.GetValueOrDefault(variable) ?? [])
            {
                if (reached.Add(next))
                    waiting.Push(next);
            }
        }

        return reached;
    }

    private static void Link(Dictionary<Variable, List<Variable>> edges, Variable from, Variable to)
    {
        if (edges.TryGetValue(from, out List<Variable>? known))
            known.Add(to);
        else
            edges[from] = [to];
    }

    private void Add(IEnumerable<Atom> operands, Instruction instruction)
    {
        if ((instruction.Defines ?? (Variable?)instruction.Writes) is not { } result)
            return;

        foreach (Variable operand in operands.OfType<Variable>())
        {
            Link(results, operand, result);
            Link(sources, result, operand);
        }
    }
}
