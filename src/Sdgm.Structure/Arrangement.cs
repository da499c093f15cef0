using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>The locals in the order of L. The Markov order is null unless they form blocks or chains.</summary>
internal sealed record Arrangement(IReadOnlyList<int[]> Blocks, int? MarkovOrder)
{
    public static Arrangement Of(Graph graph, GlobalSet globals)
    {
        List<int[]> parts = ConnectedParts(graph, globals);
        return AsChains(parts, new ChainFinder(graph, globals)) ?? ByMinimumDegree(parts, graph);
    }

    private static List<int[]> ConnectedParts(Graph graph, GlobalSet globals)
    {
        bool[] visited = (bool[])globals.Marks.Clone();
        List<int[]> parts = [];
        for (int coordinate = 0; coordinate < graph.Count; coordinate++)
        {
            if (visited[coordinate])
                continue;

            int[] part = [.. graph.Reach(coordinate, visited)];
            Array.Sort(part);
            parts.Add(part);
        }

        return parts;
    }

    private static Arrangement? AsChains(List<int[]> parts, ChainFinder finder)
    {
        Chain?[] chains = [.. parts.Select(finder.Find)];
        int order = Loops.MaxCount(chains.Length, part => chains[part]?.Order ?? 0);
        int width = Loops.MaxCount(chains.Length, part =>
            chains[part] is { Order: > 0 } chain ? chain.Blocks[0].Length : 0
        );

        // A part too short to show a chain of its own may still be one of several parallel chains.
        long tooShort = 2L * order * width;
        int[] misfits = Loops.Where(chains.Length, part => chains[part] is null && parts[part].Length > tooShort);
        if (misfits.Length > 0)
            return null;
        return new([.. chains.SelectMany((chain, part) => chain?.Blocks ?? [parts[part]])], order);
    }

    // Unless one part holds most of the locals, each part still makes a block.
    private static Arrangement ByMinimumDegree(List<int[]> parts, Graph graph)
    {
        int[] turns = Elimination.MinimumDegreeTurns(graph);
        int[][] ordered = [.. parts.Select(part => part.OrderBy(coordinate => turns[coordinate]).ToArray())];

        int largest = Loops.MaxCount(parts.Count, part => parts[part].Length);
        if (2 * largest <= Loops.Sum(parts.Count, part => parts[part].Length))
            return new(ordered, 0);
        return new([.. ordered.SelectMany(part => part.Select(coordinate => new[] { coordinate }))], null);
    }
}
