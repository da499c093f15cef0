using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>Blocks in a row, each linked only to those at most <paramref name="Order"/> places away.</summary>
internal sealed record Chain(IReadOnlyList<int[]> Blocks, int Order);

/// <summary>Looks for a way to read one connected part of the local graph as a Markov chain.</summary>
internal sealed class ChainFinder(Graph graph, GlobalSet globals)
{
    // A short path may as well be a parent between its two children.
    private const int ShortestUnorderedChain = 8;

    private readonly int[] blockOf = new int[graph.Count];
    private readonly bool[] visited = new bool[graph.Count];

    /// <summary>The coordinates are in rising order. A clique is one block, of order zero.</summary>
    public Chain? Find(int[] part)
    {
        if (Array.TrueForAll(part, coordinate => graph[coordinate].Length == part.Length - 1))
            return new([part], 0);
        int[][] twins = Twins(part);
        return AsChain(ByIndex(part))
            ?? AsChain(twins)
            ?? (twins.Length < ShortestUnorderedChain ? null : AsChain(FromAnEnd(twins)));
    }

    private Chain? AsChain(int[][] blocks)
    {
        for (int block = 0; block < blocks.Length; block++)
        {
            foreach (int coordinate in blocks[block])
                blockOf[coordinate] = block;
        }

        long order = 0,
            linkedSteps = 0,
            linkedPairs = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            HashSet<int> gaps = [0];
            foreach (int coordinate in blocks[block])
            {
                foreach (int neighbour in graph[coordinate])
                    gaps.Add(Math.Max(0, blockOf[neighbour] - block));
            }

            order = Math.Max(order, gaps.Max());
            (linkedSteps, linkedPairs) = (linkedSteps + gaps.Max(), linkedPairs + gaps.Count - 1);
        }

        // A true chain spans most of its band, which a tree or a map laid out in a row does not. A lattice does, but leaves it hollow and short.
        long band = order * blocks.Length - order * (order + 1) / 2;
        return
            order > 0 && blocks.Length > 2 * order * (2 * linkedPairs < band ? order : 1) && linkedSteps >= 0.75 * band
            ? new(blocks, (int)order)
            : null;
    }

    /// <summary>Groups coordinates by the index that varies most in each variable, which in a time series is time.</summary>
    private int[][] ByIndex(int[] part)
    {
        SortedDictionary<int, List<int>> blocks = [];
        var variables = part.GroupBy(globals.VariableOf)
            .Select(variable =>
                (
                    Members: variable.ToArray(),
                    Indexes: variable.Select(c => variable.Key.Indexes(c - variable.Key.Offset)).ToArray()
                )
            )
            .ToList();

        // With one index in one variable, this would only split up the blocks that twins show.
        if (variables is [{ Indexes: [{ Length: <= 1 }, ..] }])
            return [];
        foreach ((int[] members, int[][] indexes) in variables)
        {
            if (indexes[0].Length == 0)
                return [];
            int axis = Enumerable
                .Range(0, indexes[0].Length)
                .MaxBy(candidate => indexes.DistinctBy(index => index[candidate]).Count());
            for (int i = 0; i < members.Length; i++)
            {
                if (!blocks.TryGetValue(indexes[i][axis], out List<int>? block))
                    blocks[indexes[i][axis]] = block = [];
                block.Add(members[i]);
            }
        }

        // A lattice is a chain of its rows only in name.
        int[][] result = [.. blocks.Values.Select(block => block.ToArray())];
        return result.Max(block => block.Length) is var widest && (widest <= 4 || 4 * widest <= result.Length)
            ? result
            : [];
    }

    /// <summary>Groups coordinates that are linked to each other and to exactly the same others.</summary>
    private int[][] Twins(int[] part) =>
        [
            .. part.GroupBy(coordinate =>
                {
                    ulong hash = RandomSource.Scatter((ulong)coordinate + 1);
                    foreach (int neighbour in graph[coordinate])
                        hash += RandomSource.Scatter((ulong)neighbour + 1);
                    return hash;
                })
                .Select(group => group.ToArray()),
        ];

    /// <summary>Lays blocks out from one end, each time taking the block that touches most of those already placed.</summary>
    private int[][] FromAnEnd(int[][] blocks)
    {
        List<int> reached = graph.Reach(blocks[0][0], visited);
        int end = graph[reached[^1]].ToArray().Append(reached[^1]).MinBy(coordinate => graph[coordinate].Length);
        foreach (int coordinate in reached)
            visited[coordinate] = false;

        Dictionary<int, int[]> waiting = blocks
            .SelectMany(block => block.Select(coordinate => (coordinate, block)))
            .ToDictionary();
        Dictionary<int, int> touches = [];
        var next = new PriorityQueue<int, (int FewerTouches, int Degree)>([(end, (0, 0))]);
        List<int[]> order = [];
        while (next.TryDequeue(out int coordinate, out _))
        {
            if (!waiting.TryGetValue(coordinate, out int[]? block))
                continue;
            order.Add(block);
            foreach (int member in block)
                waiting.Remove(member);
            foreach (int neighbour in graph[coordinate])
                next.Enqueue(
                    neighbour,
                    (-(touches[neighbour] = touches.GetValueOrDefault(neighbour) + 1), graph[neighbour].Length)
                );
        }

        return [.. order];
    }
}
