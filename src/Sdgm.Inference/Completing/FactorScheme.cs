using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Completing;

/// <summary>
/// The pattern of a completion's factor, and which locals are stepped together to measure its entries.
/// </summary>
internal sealed class FactorScheme
{
    private readonly Graph? graph;

    /// <param name="pattern">Of the locals alone.</param>
    /// <param name="graph">Their links. Null if every entry is one.</param>
    /// <param name="minColours">Links that the graph lacks disturb an entry less, the more colours there are.</param>
    public FactorScheme(SparsePattern pattern, Graph? graph, int minColours)
    {
        this.graph = graph;
        Pattern = pattern;
        Links = Loops.Items(pattern.Dimension, LinksOf);
        int[] needed = graph is null ? Loops.Integers(pattern.Dimension, j => j) : ColourLinks(graph);
        int count = 1 + Loops.MaxCount(needed.Length, j => needed[j]);

        // Each colour is split in turn among its members.
        int splits = (minColours + count - 1) / count;
        int[] members = new int[count];
        ColourOf = Loops.Integers(needed.Length, j => needed[j] * splits + members[needed[j]]++ % splits);
        Colours = count * splits;
    }

    public SparsePattern Pattern { get; }

    /// <summary>For each column, its entries that are links and not fill.</summary>
    public int[][] Links { get; }

    /// <summary>
    /// For each position. A row's entry in a column is read off the column, from the step of the row's colour.
    /// </summary>
    public int[] ColourOf { get; }

    public int Colours { get; }

    private int[] LinksOf(int column)
    {
        int start = Pattern.ColumnStarts[column];
        int length = Pattern.LocalRows(column).Length;
        if (graph is null || length == 0)
            return Loops.Integers(length, i => start + i);
        HashSet<int> neighbours = [.. graph[Pattern.Order[column]]];
        int[] linked = Loops.Where(length, i => neighbours.Contains(Pattern.Order[Pattern.Rows[start + i]]));
        return Loops.Integers(linked.Length, i => start + linked[i]);
    }

    /// <summary>
    /// No position has the colour of a neighbour, nor that of a row which a neighbour's column reads.
    /// </summary>
    private int[] ColourLinks(Graph links)
    {
        const int None = -1;
        int[] positions = new int[links.Count];
        for (int j = 0; j < Pattern.Dimension; j++)
            positions[Pattern.Order[j]] = j;

        int[] colourOf = Loops.Integers(Pattern.Dimension, _ => None);
        int[] barredFor = Loops.Integers(Pattern.Dimension + 1, _ => None);
        for (int j = Pattern.Dimension - 1; j >= 0; j--)
        {
            foreach (int neighbour in links[Pattern.Order[j]])
            {
                Bar(positions[neighbour], j);
                foreach (int entry in Links[positions[neighbour]])
                    Bar(Pattern.Rows[entry], j);
            }

            int colour = 0;
            while (barredFor[colour] == j)
                colour++;
            colourOf[j] = colour;
        }

        return colourOf;

        void Bar(int other, int position)
        {
            if (colourOf[other] != None)
                barredFor[colourOf[other]] = position;
        }
    }
}
