using Sdgm.Inference.Algebra;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Starts;

/// <summary>How a Hessian is measured from gradients.</summary>
/// <param name="LocalGraph">The links between locals.</param>
/// <param name="Colours">The positions that are stepped together.</param>
/// <param name="FindsLocalEntries">Whether the colours give the entries between locals, or only the diagonal.</param>
/// <param name="UsesSolver">Whether a <see cref="LocalSolver"/> makes up for entries that are not found.</param>
/// <param name="Cost">In gradients.</param>
internal sealed record HessianScheme(
    Graph LocalGraph,
    int[][] Colours,
    bool FindsLocalEntries,
    bool UsesSolver,
    int Cost
)
{
    /// <summary>
    /// Whether each local steps its own way in each lane, so that links which the graph lacks cancel.
    /// </summary>
    public bool MixesSigns { get; init; }

    public static HessianScheme Of(SparsePattern pattern, Graph localGraph, bool findsLocalEntries, bool usesSolver)
    {
        int[][] colours =
        [
            .. Colouring.OfLocals(pattern, localGraph, findsLocalEntries),
            .. Loops.Items(pattern.Globals, global => new[] { pattern.Locals + global }),
        ];
        int cost = colours.Length + 1 + (usesSolver ? LocalSolver.UsualCost(pattern.Globals) : 0);
        return new(localGraph, colours, findsLocalEntries, usesSolver, cost);
    }

    /// <summary>For locals that have no links among themselves.</summary>
    public static HessianScheme Unlinked(SparsePattern pattern) =>
        Of(pattern, new Graph(pattern.Dimension, (_, _) => { }), findsLocalEntries: true, usesSolver: false);
}
