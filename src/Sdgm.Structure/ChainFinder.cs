using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>Blocks in a row, each linked only to those at most <paramref name="Order"/> places away.</summary>
internal sealed record Chain(IReadOnlyList<int[]> Blocks, int Order);

/// <summary>Looks for a way to read one connected part of the local graph as a Markov chain.</summary>
internal sealed class ChainFinder(Graph graph, GlobalSet globals)
{
    // A short path may as well be a parent between its two children.
    private const int ShortestUnorderedChain = 8;

    // A true chain spans most of its band, which a tree or a map laid out in a row does not.
    private const double MinShareOfBand = 0.75;

    // A lattice is a chain of its rows only in name. So wider blocks need a chain this many times their width.
    private const int NarrowBlock = 4;
    private const int LengthPerWidth = 4;

    private readonly int[] blockOf = new int[graph.Count];
    private readonly bool[] visited = new bool[graph.Count];

    /// <summary>The coordinates are in rising order. A clique is one block, of order zero.</summary>
    public Chain? Find(int[] part)
    {
        bool isClique = Array.TrueForAll(part, coordinate => graph[coordinate].Length == part.Length - 1);
        if (isClique)
            return new([part], 0);

        int[][] twins = Twins(part);
        Chain? inOwnOrder = AsChain(ByIndex(part)) ?? AsChain(twins);
        return inOwnOrder ?? (twins.Length < ShortestUnorderedChain ? null : AsChain(FromAnEnd(twins)));
    }

    private Chain? AsChain(int[][] blocks)
    {
        for (int block = 0; block < blocks.Length; block++)
        {
            foreach (int coordinate in blocks[block])
                blockOf[coordinate] = block;
        }

        long order = 0;
        long spannedSteps = 0;
        long linkedPairs = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            HashSet<int> stepsAhead = [0];
            foreach (int coordinate in blocks[block])
            {
                foreach (int neighbour in graph[coordinate])
                    stepsAhead.Add(Math.Max(0, blockOf[neighbour] - block));
            }

            int furthest = stepsAhead.Max();
            order = Math.Max(order, furthest);
            spannedSteps += furthest;
            linkedPairs += stepsAhead.Count - 1;
        }

        // A lattice spans its band too, but leaves it hollow, and is short for its order.
        long band = order * blocks.Length - order * (order + 1) / 2;
        bool isHollow = 2 * linkedPairs < band;
        bool isLongEnough = blocks.Length > 2 * order * (isHollow ? order : 1);
        bool spansBand = spannedSteps >= MinShareOfBand * band;
        return order > 0 && isLongEnough && spansBand ? new(blocks, (int)order) : null;
    }

    /// <summary>Groups coordinates by the index that varies most in each variable: in a series, time.</summary>
    private int[][] ByIndex(int[] part)
    {
        var variables = part.GroupBy(globals.VariableOf).ToList();

        // With one index in one variable, this would only split up the blocks that twins show.
        if (variables is [{ Key.Sizes.Length: 1 }] || variables.Exists(variable => variable.Key.Sizes.Length == 0))
            return [];

        SortedDictionary<int, List<int>> blocks = [];
        foreach (IGrouping<VariableLayout, int> members in variables)
        {
            VariableLayout variable = members.Key;
            int[] coordinates = [.. members];
            int[][] indexes = Array.ConvertAll(coordinates, coordinate =>
                variable.Indexes(coordinate - variable.Offset)
            );
            int Variety(int axis) => indexes.DistinctBy(index => index[axis]).Count();

            int timeAxis = Enumerable.Range(0, variable.Sizes.Length).MaxBy(Variety);
            for (int i = 0; i < coordinates.Length; i++)
            {
                int time = indexes[i][timeAxis];
                if (blocks.TryGetValue(time, out List<int>? block))
                    block.Add(coordinates[i]);
                else
                    blocks[time] = [coordinates[i]];
            }
        }

        int[][] result = [.. blocks.Values.Select(block => block.ToArray())];
        int widest = Loops.MaxCount(result.Length, block => result[block].Length);
        return widest <= NarrowBlock || LengthPerWidth * widest <= result.Length ? result : [];
    }

    /// <summary>Groups coordinates that are linked to each other and to exactly the same others.</summary>
    private int[][] Twins(int[] part) => [.. part.GroupBy(HashOfNeighbourhood).Select(group => group.ToArray())];

    private ulong HashOfNeighbourhood(int coordinate)
    {
        ulong hash = RandomSource.Scatter((ulong)coordinate + 1);
        foreach (int neighbour in graph[coordinate])
            hash += RandomSource.Scatter((ulong)neighbour + 1);
        return hash;
    }

    /// <summary>Lays blocks out from one end, each time taking the one that touches most of those placed.</summary>
    private int[][] FromAnEnd(int[][] blocks)
    {
        Dictionary<int, int[]> unplaced = blocks
            .SelectMany(block => block.Select(coordinate => (coordinate, block)))
            .ToDictionary();
        Dictionary<int, int> touches = [];
        var next = new PriorityQueue<int, (int FewerTouches, int Degree)>([(EndOf(blocks[0][0]), (0, 0))]);
        List<int[]> order = [];
        while (next.TryDequeue(out int coordinate, out _))
        {
            if (!unplaced.TryGetValue(coordinate, out int[]? block))
                continue;

            order.Add(block);
            foreach (int member in block)
                unplaced.Remove(member);
            foreach (int neighbour in graph[coordinate])
            {
                touches[neighbour] = touches.GetValueOrDefault(neighbour) + 1;
                next.Enqueue(neighbour, (-touches[neighbour], graph[neighbour].Length));
            }
        }

        return [.. order];
    }

    /// <summary>Of the furthest coordinate from one and its neighbours, that with the fewest links.</summary>
    private int EndOf(int start)
    {
        List<int> reached = graph.Reach(start, visited);
        foreach (int coordinate in reached)
            visited[coordinate] = false;

        int furthest = reached[^1];
        return graph[furthest].ToArray().Append(furthest).MinBy(coordinate => graph[coordinate].Length);
    }
}
