using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lints;

/// <summary>A statement that changes the density.</summary>
/// <param name="Value">What it adds, or else what its effect depends on.</param>
/// <param name="Context">Where it stands.</param>
/// <param name="IsAdded">False for a rejection, and for a call whose effect is not followed.</param>
/// <param name="Statement">Null inside a function.</param>
internal sealed record Effect(Node Value, Context Context, bool IsAdded, CheckedStatement? Statement);

/// <summary>
/// How values flow through a program, whatever its data. A variable is one thing, with all its elements and all the
/// values that it is ever given, so a dependence may be overstated but is never missed.
/// </summary>
internal sealed class ProgramGraph
{
    // Each pass follows one more use of a variable above its assignment. Real programs need three or four.
    private const int MaxPasses = 100;

    private ProgramGraph(List<Node> nodes, List<Variable> variables, List<Effect> effects)
    {
        Nodes = Link(nodes);
        Variables = variables;
        Parameters = variables.FindAll(variable => variable.IsParameter);
        Terms = TermSplitter.Split(effects.Where(effect => effect.Context.IsInDensity));
    }

    /// <summary>Those whose value is used, each after its operands.</summary>
    public IReadOnlyList<Node> Nodes { get; }

    public IReadOnlyList<Variable> Variables { get; }

    public IReadOnlyList<Variable> Parameters { get; }

    public IReadOnlyList<Term> Terms { get; }

    /// <summary>Finds what everything depends on. Null if that does not settle soon.</summary>
    public static ProgramGraph? Solve(List<Node> nodes, List<Variable> variables, List<Effect> effects)
    {
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            if (!Propagate(nodes, variables))
                return new(nodes, variables, effects);
        }

        return null;
    }

    public List<Variable> ParametersOf(Dependence dependence) => [.. Parameters.Where(dependence.Has)];

    /// <summary>Whether anything changed.</summary>
    private static bool Propagate(List<Node> nodes, List<Variable> variables)
    {
        bool hasChanged = false;
        void Update(Variable variable)
        {
            Dependence found = variable.FindDependence();
            hasChanged |= found != variable.Dependence;
            variable.Dependence = found;
        }

        HashSet<Variable> updated = [];
        foreach (Node node in nodes)
        {
            // Bringing a variable up to date at its first read lets a chain of any length settle in one pass.
            if (node is Read read && updated.Add(read.Variable))
                Update(read.Variable);
            node.Dependence = node.FindDependence();
        }

        variables.ForEach(Update);
        return hasChanged;
    }

    private static List<Node> Link(List<Node> nodes)
    {
        List<Node> used = [];
        foreach (Node node in Enumerable.Reverse(nodes))
        {
            if (!node.IsRoot && node.Consumers.Count == 0)
                continue;

            used.Add(node);
            foreach (Node operand in node.Operands)
                operand.Consumers.Add(node);
        }

        used.Reverse();
        foreach (Read read in used.OfType<Read>())
            read.Variable.Reads.Add(read);
        return used;
    }
}
