using System.Diagnostics;
using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>An undirected graph on coordinates, each with its neighbours in one shared array.</summary>
internal sealed class Graph
{
    private readonly int[] starts;
    private readonly int[] neighbours;

    /// <summary>Asks for each vertex's neighbours in turn. Repeats, and the vertex itself, are ignored.</summary>
    public Graph(int vertices, Action<int, Action<int>> listNeighbours)
    {
        starts = new int[vertices + 1];
        List<int> all = [];
        int[] seenFrom = new int[vertices];
        int current = 0;
        void Add(int neighbour)
        {
            if (neighbour == current || seenFrom[neighbour] == current + 1)
                return;
            seenFrom[neighbour] = current + 1;
            all.Add(neighbour);
        }

        // One delegate serves every vertex.
        Action<int> add = Add;
        for (; current < vertices; current++)
        {
            listNeighbours(current, add);
            starts[current + 1] = all.Count;
        }

        neighbours = [.. all];
        Debug.Assert(neighbours.Length % 2 == 0, "an edge is listed from only one of its ends");
    }

    public int Count => starts.Length - 1;

    public int Edges => neighbours.Length / 2;

    public int MaxNeighbours => Loops.MaxCount(Count, vertex => this[vertex].Length);

    public ReadOnlySpan<int> this[int vertex] => neighbours.AsSpan(starts[vertex]..starts[vertex + 1]);

    /// <summary>The same vertices, with no edges at those that are marked.</summary>
    public Graph Without(bool[] removed) => Keeping((vertex, neighbour) => !removed[vertex] && !removed[neighbour]);

    /// <summary>The same vertices, with the edges that pass a symmetric test.</summary>
    public Graph Keeping(Func<int, int, bool> keeps) => new(Count, (vertex, add) =>
        {
            foreach (int neighbour in this[vertex])
            {
                if (keeps(vertex, neighbour))
                    add(neighbour);
            }
        });

    /// <summary>The vertices that can be reached from one, nearest first. They are marked as visited.</summary>
    public List<int> Reach(int start, bool[] visited)
    {
        List<int> reached = [start];
        visited[start] = true;
        for (int i = 0; i < reached.Count; i++)
        {
            foreach (int neighbour in this[reached[i]])
            {
                if (!visited[neighbour])
                    reached.Add(neighbour);
                visited[neighbour] = true;
            }
        }

        return reached;
    }
}
