using CSparse;
using CSparse.Double;
using CSparse.Ordering;
using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>For each column of L, where its rows start in one shared array.</summary>
internal sealed record LocalColumns(int[] Starts, int[] Rows);

/// <summary>Orders of elimination, and the entries of L that they lead to.</summary>
internal static class Elimination
{
    private const int None = -1;

    /// <summary>For each vertex, its turn in CSparse's approximate minimum degree order.</summary>
    public static int[] MinimumDegreeTurns(Graph graph)
    {
        var matrix = new SparseMatrix(graph.Count, graph.Count, 2 * graph.Edges + graph.Count);
        for (int vertex = 0; vertex < graph.Count; vertex++)
        {
            int start = matrix.ColumnPointers[vertex];
            Span<int> rows = matrix.RowIndices.AsSpan(start, graph[vertex].Length + 1);
            graph[vertex].CopyTo(rows);
            rows[^1] = vertex;
            rows.Sort();
            matrix.ColumnPointers[vertex + 1] = start + rows.Length;
        }

        int[] order = AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA);
        int[] turns = new int[graph.Count];
        for (int turn = 0; turn < turns.Length; turn++)
            turns[order[turn]] = turn;
        return turns;
    }

    /// <summary>The columns with the fill that makes the graph decomposable, or null if they pass a limit.</summary>
    public static LocalColumns? WithFill(Graph graph, int[] order, long limit) =>
        Columns(graph, order, limit, fills: true, maxRows: int.MaxValue);

    /// <summary>
    /// The same, as far as columns are short. A longer one is left empty, and so is each that it would fill. A factor
    /// with this pattern eliminates the short columns exactly, and takes what remains to be diagonal.
    /// </summary>
    public static LocalColumns? OfShortColumns(Graph graph, int[] order, int maxRows, long limit) =>
        Columns(graph, order, limit, fills: true, maxRows);

    public static LocalColumns WithoutFill(Graph graph, int[] order) =>
        Columns(graph, order, long.MaxValue, fills: false, maxRows: int.MaxValue)!;

    private static LocalColumns? Columns(Graph graph, int[] order, long limit, bool fills, int maxRows)
    {
        int[] positions = new int[graph.Count];
        for (int position = 0; position < order.Length; position++)
            positions[order[position]] = position;

        // A column passes its rows on to the first of them, its parent.
        int[] firstChild = Loops.Integers(order.Length, _ => None);
        int[] nextSibling = new int[order.Length];
        int[] lastSeenIn = Loops.Integers(order.Length, _ => None);
        int[] starts = new int[order.Length + 1];
        bool[] isLeftEmpty = new bool[order.Length];
        List<int> rows = [];
        for (int column = 0; column < order.Length; column++)
        {
            foreach (int neighbour in graph[order[column]])
                Add(positions[neighbour], column);
            for (int child = firstChild[column]; child != None; child = nextSibling[child])
            {
                for (int entry = starts[child]; entry < starts[child + 1]; entry++)
                    Add(rows[entry], column);
            }

            if (isLeftEmpty[column] || rows.Count - starts[column] > maxRows)
                LeaveEmpty(column);
            if (rows.Count > limit)
                return null;

            int count = rows.Count - starts[column];
            starts[column + 1] = rows.Count;
            rows.Sort(starts[column], count, null);
            if (fills && count > 0)
            {
                int parent = rows[starts[column]];
                nextSibling[column] = firstChild[parent];
                firstChild[parent] = column;
            }
        }

        return new(starts, [.. rows]);

        void Add(int row, int column)
        {
            if (row > column && lastSeenIn[row] != column)
                rows.Add(row);
            lastSeenIn[row] = column;
        }

        void LeaveEmpty(int column)
        {
            for (int entry = starts[column]; entry < rows.Count; entry++)
                isLeftEmpty[rows[entry]] = true;
            rows.RemoveRange(starts[column], rows.Count - starts[column]);
        }
    }
}
