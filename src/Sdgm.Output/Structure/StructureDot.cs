using System.Text;
using Sdgm.Data.Text;
using Sdgm.Structure;

namespace Sdgm.Output.Structure;

/// <summary>The graph for Graphviz. The globals are one node, since L links them to everything.</summary>
internal static class StructureDot
{
    private const int MaxLocals = 120;
    private const int MaxGlobals = 40;
    private const string GlobalsNode = "\"(globals)\"";

    public static string Write(PosteriorStructure structure)
    {
        var dot = new StringBuilder("graph posterior {\n  node [shape=ellipse];\n");
        foreach (string statement in Statements(structure))
            dot.Append("  ").Append(statement).Append(";\n");
        return dot.Append("}\n").ToString();
    }

    private static IEnumerable<string> Statements(PosteriorStructure structure)
    {
        // A name is an identifier with indexes, so it holds no quotes.
        string Node(int coordinate) => $"\"{structure.NameOf(coordinate)}\"";
        bool hasGlobals = structure.Globals.Count > 0;
        if (hasGlobals)
            yield return $"{GlobalsNode} [shape=box, label=\"{GlobalsLabel(structure)}\"]";

        int locals = structure.Pattern.Locals;
        HashSet<int> drawn = [];
        foreach (int local in structure.Pattern.Order.Take(Math.Min(locals, MaxLocals)))
        {
            yield return hasGlobals ? $"{GlobalsNode} -- {Node(local)} [color=gray]" : Node(local);
            foreach (int neighbour in structure.LocalGraph[local].ToArray().Where(drawn.Contains))
                yield return $"{Node(neighbour)} -- {Node(local)}";
            drawn.Add(local);
        }

        if (locals > drawn.Count)
            yield return $"\"and {Numbers.Count(locals - drawn.Count)} more locals\" [shape=plaintext]";
    }

    private static string GlobalsLabel(PosteriorStructure structure)
    {
        IEnumerable<string> names = structure.Globals.Take(MaxGlobals).Select(structure.NameOf);
        return string.Join("\\n", structure.Globals.Count > MaxGlobals ? names.Append("...") : names);
    }
}
