using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Completing;

/// <summary>
/// The patterns that a completion may take, from the cheapest. Each is worked out when first asked for.
/// </summary>
internal sealed class FactorSchemes(PosteriorStructure structure, long maxEntries)
{
    // Where the graph lacks links. They then disturb an entry by an eighth of their root sum of squares.
    private const int MinColoursWithUnlistedLinks = 64;

    // The longest column of each pattern that eliminates only short ones.
    private static readonly int[] MaxRows = [24, int.MaxValue];

    private readonly List<FactorScheme> made = [];
    private readonly Lock making = new();
    private IEnumerator<FactorScheme>? unmade;

    /// <summary>Whether the first has the pattern of L.</summary>
    private bool FirstIsPatternOfL => structure.FillingLine is null;

    /// <summary>
    /// Whether the family can learn the first one's entries. Where most are fill, their noise swamps the fit.
    /// </summary>
    public bool FirstIsLearnable => FirstIsPatternOfL && structure.FillIn <= structure.LocalGraph.Edges;

    public bool HasUnlistedLinks => structure.HasUnlistedLinks;

    private int MinColours => HasUnlistedLinks ? MinColoursWithUnlistedLinks : 1;

    /// <summary>Null past the last. There is always a first.</summary>
    public FactorScheme? this[int level]
    {
        get
        {
            lock (making)
            {
                unmade ??= All().GetEnumerator();
                while (made.Count <= level && unmade.MoveNext())
                    made.Add(unmade.Current);
                return level < made.Count ? made[level] : null;
            }
        }
    }

    private static SparsePattern Dense(int[] order)
    {
        int count = order.Length;
        int[] starts = Loops.Integers(count + 1, column => (int)((long)column * (2 * count - column - 1) / 2));
        int[] rows = new int[starts[count]];
        for (int column = 0; column < count; column++)
        {
            for (int row = column + 1; row < count; row++)
                rows[starts[column] + row - column - 1] = row;
        }

        return new(order, starts, rows);
    }

    private IEnumerable<FactorScheme> All()
    {
        SparsePattern ofL = structure.Pattern.OfLocals();
        foreach (SparsePattern pattern in FirstIsPatternOfL ? [ofL] : ByShortColumns(ofL.Order))
            yield return new(pattern, structure.LocalGraph, MinColours);
        if (HasUnlistedLinks && (long)ofL.Dimension * ofL.Dimension / 2 <= maxEntries)
            yield return new(Dense(ofL.Order), graph: null, minColours: 1);
    }

    private IEnumerable<SparsePattern> ByShortColumns(int[] locals)
    {
        Graph graph = structure.LocalGraph;
        int[] turns = Elimination.MinimumDegreeTurns(graph);
        int[] order = [.. locals];
        Array.Sort(Loops.Integers(order.Length, j => turns[order[j]]), order);
        foreach (int maxRows in MaxRows)
        {
            // The first is linear in the locals, so it needs no other limit.
            long limit = maxRows == MaxRows[0] ? long.MaxValue : maxEntries;
            if (Elimination.OfShortColumns(graph, order, maxRows, limit) is { } columns)
                yield return new(order, columns.Starts, columns.Rows);
        }
    }
}
