using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>A posterior's globals, its local blocks and their Markov order, and the pattern of L that follows.</summary>
internal sealed class PosteriorStructure
{
    /// <summary>Derives the structure of a model that is bound to its data.</summary>
    public PosteriorStructure(CompiledModel model)
    {
        Variables = model.Parameters;
        Dependencies dependencies = model.TraceDependencies();
        ModelOperations = dependencies.Operations;
        var globals = new GlobalSet(Variables);
        if (dependencies.PathVaries && model.Dimension <= Budget.DenseWhenUnsure)
            globals.TryAdd(Loops.Integers(model.Dimension, coordinate => coordinate));
        var links = new LinkGraph(dependencies, globals);
        Graph graph = globals.AddHubs(links.Graph);
        (DroppedEdges, DenseLines, LocalGraph) = (links.DroppedEdges, links.DenseLines, graph);
        (Blocks, MarkovOrder) = Arrange(graph, globals);
        Globals = globals.InOrder();
        MayMissEdges = dependencies.PathVaries && Blocks.Count > 0;

        List<int> order = [];
        foreach (int[] block in Blocks)
            order.AddRange(block);
        int[] locals = [.. order];
        order.AddRange(Globals);
        var filled = Elimination.Columns(graph, locals, Budget.FilledEntries(graph.Edges));
        Graph kept = filled is not null
            ? graph
            : graph.Keeping((a, b) => (long)graph[a].Length * graph[b].Length <= Budget.CrowdedLink);
        (int[] starts, int[] rows) = filled ?? Elimination.Columns(kept, locals, long.MaxValue, fills: false)!.Value;
        (Pattern, FillIn, FillingLine) = (
            new([.. order], starts, rows),
            rows.Length - kept.Edges,
            filled is null ? links.BusiestLine() : null
        );
        DroppedEdges += graph.Edges - kept.Edges;
    }

    public IReadOnlyList<VariableLayout> Variables { get; }

    public IReadOnlyList<int> Globals { get; }

    /// <summary>The local coordinates, in the order of L.</summary>
    public IReadOnlyList<int[]> Blocks { get; }

    /// <summary>Null where the locals form neither independent blocks nor chains.</summary>
    public int? MarkovOrder { get; }

    public Graph LocalGraph { get; }

    public SparsePattern Pattern { get; }

    /// <summary>Entries between locals that no link of the model asks for.</summary>
    public int FillIn { get; }

    /// <summary>If the fill was too large, the line that makes most links. L then keeps only the stronger links, and no fill.</summary>
    public int? FillingLine { get; }

    public long DroppedEdges { get; }

    public IReadOnlyList<DenseLine> DenseLines { get; }

    /// <summary>Whether the model's path varies with its parameters, so that only the paths tried are covered.</summary>
    public bool MayMissEdges { get; }

    /// <summary>A measure of what one evaluation costs, for deciding how many to spend.</summary>
    public long ModelOperations { get; }

    public string NameOf(int coordinate) => VariableLayout.ElementName(Variables, coordinate);

    private static (List<int[]> Blocks, int? MarkovOrder) Arrange(Graph graph, GlobalSet globals)
    {
        bool[] visited = (bool[])globals.Marks.Clone();
        List<int[]> parts = [];
        for (int coordinate = 0; coordinate < graph.Count; coordinate++)
        {
            if (visited[coordinate])
                continue;
            parts.Add([.. graph.Reach(coordinate, visited)]);
            Array.Sort(parts[^1]);
        }

        var finder = new ChainFinder(graph, globals);
        Chain?[] chains = [.. parts.Select(finder.Find)];
        int order = (int)Math.Max(0, Loops.Max(chains.Length, part => chains[part]?.Order ?? 0));

        // A part too short to show a chain of its own may still be one of several parallel chains.
        double tooShort =
            2
            * order
            * Loops.Max(chains.Length, part => chains[part] is { Order: > 0 } chain ? chain.Blocks[0].Length : 0);
        if (Loops.Where(chains.Length, part => chains[part] is null && parts[part].Length > tooShort) is [])
            return ([.. chains.SelectMany((chain, part) => chain?.Blocks ?? [parts[part]])], order);

        int[] turns = Elimination.MinimumDegreeTurns(graph);
        int[][] ordered = [.. parts.Select(part => part.OrderBy(coordinate => turns[coordinate]).ToArray())];
        return 2 * parts.Max(part => part.Length) <= Loops.Sum(parts.Count, part => parts[part].Length)
            ? ([.. ordered], 0)
            : ([.. ordered.SelectMany(part => part.Select(coordinate => new[] { coordinate }))], null);
    }
}
