using System.Diagnostics;
using Sdgm.Runtime;
using Sdgm.Runtime.Tracing;

namespace Sdgm.Structure;

/// <summary>
/// A posterior's globals, its local blocks and their Markov order, and the pattern of L that follows.
/// </summary>
internal sealed class PosteriorStructure
{
    /// <summary>Derives the structure of a model that is bound to its data.</summary>
    public PosteriorStructure(CompiledModel model)
    {
        Variables = model.Parameters;
        Dependencies dependencies = model.TraceDependencies();
        ModelOperations = dependencies.Operations;
        Information = dependencies.Information;
        var globals = new GlobalSet(Variables);
        if (dependencies.PathVaries && model.Dimension <= Budget.DenseWhenUnsure)
            globals.TryAdd(Loops.Integers(model.Dimension, coordinate => coordinate));

        var links = new LinkGraph(dependencies, globals);
        Graph graph = globals.AddHubs(links.Graph);
        LocalGraph = graph;
        DenseLines = links.DenseLines;
        (Blocks, MarkovOrder) = Arrangement.Of(graph, globals);
        Globals = globals.InOrder();
        MayMissEdges = dependencies.PathVaries && Blocks.Count > 0;

        List<int> order = [];
        foreach (int[] block in Blocks)
            order.AddRange(block);
        int[] locals = [.. order];
        order.AddRange(Globals);
        Debug.Assert(order.Count == model.Dimension && order.Distinct().Count() == order.Count, "L is not in an order");

        Graph kept = graph;
        LocalColumns? columns = Elimination.WithFill(graph, locals, Budget.FilledEntries(graph.Edges));
        if (columns is null)
        {
            kept = graph.Keeping((a, b) => (long)graph[a].Length * graph[b].Length <= Budget.CrowdedLink);
            columns = Elimination.WithoutFill(kept, locals);
            FillingLine = links.BusiestLine();
        }

        Pattern = new([.. order], columns.Starts, columns.Rows);
        FillIn = columns.Rows.Length - kept.Edges;
        DroppedEdges = links.DroppedEdges + graph.Edges - kept.Edges;
        Debug.Assert(FillIn >= 0, "L lacks an edge of the graph");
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

    /// <summary>If the fill was too large, the line that makes most links. L then has only the stronger ones.</summary>
    public int? FillingLine { get; }

    public long DroppedEdges { get; }

    public IReadOnlyList<DenseLine> DenseLines { get; }

    /// <summary>Whether the model's path varies, so that only the paths tried are covered.</summary>
    public bool MayMissEdges { get; }

    /// <summary>Whether the model may link locals that <see cref="LocalGraph"/> does not.</summary>
    public bool HasUnlistedLinks => MayMissEdges || DenseLines.Any(dense => !dense.IsKept);

    /// <summary>A measure of what one evaluation costs, for deciding how many to spend.</summary>
    public long ModelOperations { get; }

    /// <inheritdoc cref="Dependencies.Information"/>
    public Information[]? Information { get; }

    public string NameOf(int coordinate) => VariableLayout.ElementName(Variables, coordinate);
}
