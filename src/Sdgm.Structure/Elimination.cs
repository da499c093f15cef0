using CSparse;
using CSparse.Double;
using CSparse.Ordering;

namespace Sdgm.Structure;

/// <summary>Orders of elimination, and the entries of L that they lead to.</summary>
internal static class Elimination
{
    /// <summary>For each vertex, its turn in CSparse's approximate minimum degree order.</summary>
    public static int[] MinimumDegreeTurns(Graph graph)
    {
        var matrix = new SparseMatrix(graph.Count, graph.Count, 2 * graph.Edges + graph.Count);
        for (int vertex = 0, next = 0; vertex < graph.Count; vertex++)
        {
            graph[vertex].CopyTo(matrix.RowIndices.AsSpan(next));
            matrix.RowIndices[next + graph[vertex].Length] = vertex;
            matrix.RowIndices.AsSpan(next, graph[vertex].Length + 1).Sort();
            matrix.ColumnPointers[vertex + 1] = next += graph[vertex].Length + 1;
        }

        int[] order = AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA),
            turns = new int[graph.Count];
        for (int turn = 0; turn < turns.Length; turn++)
            turns[order[turn]] = turn;
        return turns;
    }

    /// <summary>The rows of each column, with the fill that makes the graph decomposable, or null if they pass the limit.</summary>
    public static (int[] Starts, int[] Rows)? Columns(Graph graph, int[] order, long limit, bool fills = true)
    {
        int[] positions = new int[graph.Count],
            starts = new int[order.Length + 1],
            seenIn = new int[order.Length];
        for (int position = 0; position < order.Length; position++)
            positions[order[position]] = position;

        // A column passes its rows on to the first of them, its parent. Children are chained, counted from one.
        int[] firstChild = new int[order.Length],
            nextSibling = new int[order.Length];
        List<int> rows = [];
        for (int column = 0; column < order.Length; column++)
        {
            void Add(int row)
            {
                if (row > column && seenIn[row] != column + 1)
                    rows.Add(row);
                seenIn[row] = column + 1;
            }

            foreach (int neighbour in graph[order[column]])
                Add(positions[neighbour]);
            for (int child = firstChild[column]; child != 0; child = nextSibling[child - 1])
            {
                for (int entry = starts[child - 1]; entry < starts[child]; entry++)
                    Add(rows[entry]);
            }

            if (rows.Count > limit)
                return null;
            starts[column + 1] = rows.Count;
            rows.Sort(starts[column], rows.Count - starts[column], null);
            if (!fills || rows.Count == starts[column])
                continue;
            int parent = rows[starts[column]];
            (nextSibling[column], firstChild[parent]) = (firstChild[parent], column + 1);
        }

        return (starts, [.. rows]);
    }
}
