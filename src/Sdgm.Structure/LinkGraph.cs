using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>A line of the model that links many coordinates to each other.</summary>
/// <param name="Line">The line.</param>
/// <param name="Coordinates">The most that it links at once.</param>
/// <param name="IsRecursion">Whether it links ever larger sets, as a recursion does.</param>
/// <param name="IsKept">Whether L could afford those links.</param>
internal sealed record DenseLine(int Line, int Coordinates, bool IsRecursion, bool IsKept);

/// <summary>
/// Turns traced links into a graph in bounded time. A variable whose elements are all linked to each other
/// becomes global on the way, and is left out, so that the pairs of a large clique are never listed.
/// </summary>
internal sealed class LinkGraph
{
    private const int NotablyDense = 100;

    private readonly CoordinateSets sets;
    private readonly GlobalSet globals;
    private readonly List<Meeting> links = [];
    private readonly Dictionary<int, DenseLine> denseLines = [];
    private readonly int[] setVisit,
        coordinateVisit;
    private readonly bool[] hasLocals,
        isInClique;
    private readonly Stack<int> waiting = [];
    private readonly List<int> members = [];
    private int visit;
    private long work;

    public LinkGraph(Dependencies dependencies, GlobalSet globals)
    {
        (sets, this.globals) = (dependencies.Sets, globals);
        (setVisit, coordinateVisit) = (new int[sets.Count], new int[globals.Dimension]);
        (hasLocals, isInClique) = (new bool[sets.Count], new bool[sets.Count]);
        FindSetsWithLocals();
        ListLinks(dependencies);
        DropWhatIsTooDense(Budget.Work(dependencies.Operations));
        Graph = Connect();
    }

    /// <summary>The edges between coordinates that are not yet global.</summary>
    public Graph Graph { get; }

    /// <summary>A lower bound: each dense line counts only its largest link.</summary>
    public long DroppedEdges { get; private set; }

    public IReadOnlyList<DenseLine> DenseLines =>
        denseLines.Count == 0 ? [] : [.. denseLines.Values.OrderBy(dense => dense.Line)];

    public int BusiestLine() =>
        links.AggregateBy(link => link.Line, 0L, (pairs, link) => pairs + link.Pairs).MaxBy(line => line.Value).Key;

    private void FindSetsWithLocals()
    {
        for (int set = 1; set < sets.Count; set++)
        {
            hasLocals[set] =
                !sets.IsListed(set) && (hasLocals[sets.Parts(set).First] || hasLocals[sets.Parts(set).Second]);
            if (!sets.IsListed(set))
                continue;
            foreach (int coordinate in sets.Members(set))
                hasLocals[set] |= !globals.Contains(coordinate);
        }
    }

    // Later sets hold earlier ones, so going backwards meets the largest cliques first.
    private void ListLinks(Dependencies dependencies)
    {
        List<Link> largeCliques =
        [
            .. dependencies.Links.Where(link => link.First == link.Second && !sets.IsListed(link.First)),
        ];
        foreach ((int first, int second, int line) in dependencies.Links.Reverse())
        {
            if (!hasLocals[first] || !hasLocals[second] || (first == second && isInClique[first]))
                continue;
            if (work > Budget.Work(dependencies.Operations) && !(sets.IsListed(first) && sets.IsListed(second)))
            {
                denseLines[line] = new(
                    line,
                    denseLines.GetValueOrDefault(line)?.Coordinates ?? 0,
                    IsRecursion: true,
                    IsKept: false
                );
                continue;
            }

            int[] left = List(first, isClique: first == second),
                right = first == second ? left : List(second, isClique: false);
            var meeting = new Meeting(left, right, line);
            if (meeting.Pairs == 0)
                continue;
            links.Add(meeting);
            if (first != second)
                continue;
            if (left.Length > NotablyDense && left.Length > (denseLines.GetValueOrDefault(line)?.Coordinates ?? 0))
                denseLines[line] = new(
                    line,
                    left.Length,
                    Grows(largeCliques.FindAll(clique => clique.Line == line)),
                    IsKept: true
                );
            if (globals.AddVariablesWithin(left))
                FindSetsWithLocals();
        }
    }

    private bool Grows(IEnumerable<Link> cliques) =>
        cliques.Skip(1).Any()
        && 2 * List(cliques.First().First, isClique: false).Length
            < List(cliques.Last().First, isClique: false).Length + NotablyDense / 2;

    private int[] List(int set, bool isClique)
    {
        visit++;
        members.Clear();
        for (waiting.Push(set); waiting.TryPop(out int next); work++)
        {
            if (!hasLocals[next] || setVisit[next] == visit)
                continue;
            setVisit[next] = visit;
            isInClique[next] |= isClique;
            if (!sets.IsListed(next))
            {
                waiting.Push(sets.Parts(next).First);
                waiting.Push(sets.Parts(next).Second);
                continue;
            }

            foreach (int coordinate in sets.Members(next))
            {
                if (coordinateVisit[coordinate] != visit && !globals.Contains(coordinate))
                    members.Add(coordinate);
                coordinateVisit[coordinate] = visit;
            }
        }

        return [.. members];
    }

    private void DropWhatIsTooDense(long budget)
    {
        int[] Locals(int[] coordinates) =>
            Array.Exists(coordinates, globals.Contains)
                ? Array.FindAll(coordinates, coordinate => !globals.Contains(coordinate))
                : coordinates;
        for (int i = 0; i < links.Count; i++)
        {
            int[] first = Locals(links[i].First);
            links[i] = new(first, links[i].First == links[i].Second ? first : Locals(links[i].Second), links[i].Line);
        }

        const long MostPairsOfOne = Budget.DenseBlock * Budget.DenseBlock / 2;
        if (
            denseLines.Count == 0
            && Loops.Sum(links.Count, i => links[i].Pairs) <= budget
            && links.TrueForAll(link => link.Pairs <= MostPairsOfOne)
        )
            return;
        DropLines(budget, MostPairsOfOne);
    }

    // The sparsest lines are kept first.
    private void DropLines(long budget, long mostPairsOfOne)
    {
        var lines = links
            .GroupBy(link => link.Line)
            .Select(line => (Links: line, Pairs: line.Sum(link => link.Pairs)))
            .OrderBy(line => line.Pairs)
            .ToList();
        links.Clear();
        foreach ((var line, long pairs) in lines)
        {
            Meeting largest = line.MaxBy(link => link.Pairs)!;
            DenseLine? known = denseLines.GetValueOrDefault(line.Key);
            if (pairs <= budget && largest.Pairs <= mostPairsOfOne && known?.IsKept != false)
            {
                budget -= pairs;
                links.AddRange(line);
                continue;
            }

            int[] linked = [.. largest.First.Union(largest.Second).Order()];
            DenseLine dense = denseLines[line.Key] = new(
                line.Key,
                linked.Length,
                known?.IsRecursion == true,
                IsKept: false
            );
            DroppedEdges += Math.Max(1, largest.Pairs - (dense.IsRecursion ? (long)Budget.Band * linked.Length : 0));
            links.AddRange(line.Where(link => link.First.Length + link.Second.Length <= 2 * Budget.Band));

            // A recursion forgets, so near neighbours matter most. Other dense links have no such order.
            for (int i = 0; dense.IsRecursion && i + 1 < linked.Length; i++)
                links.Add(new([linked[i]], linked[(i + 1)..Math.Min(linked.Length, i + 1 + Budget.Band)], line.Key));
        }

        if (denseLines.Values.Any(dense => !dense.IsKept))
            DroppedEdges = Math.Max(DroppedEdges, 1);
    }

    private Graph Connect()
    {
        // For each coordinate, a chain of the sets that it is linked to.
        var heads = new Attachment?[globals.Dimension];
        void Attach(int[] coordinates, int[] others)
        {
            foreach (int coordinate in coordinates)
                heads[coordinate] = new(others, heads[coordinate]);
        }

        foreach ((int[] first, int[] second, _) in links.Where(link => link.Pairs > 0))
        {
            Attach(first, second);
            if (first != second)
                Attach(second, first);
        }

        return new(globals.Dimension, (vertex, add) =>
        {
            for (Attachment? entry = heads[vertex]; entry is not null; entry = entry.Next)
            {
                foreach (int other in entry.Others)
                    add(other);
            }
        });
    }

    /// <summary>A link with its sets listed. One array on both sides makes a clique.</summary>
    private sealed record Meeting(int[] First, int[] Second, int Line)
    {
        public long Pairs =>
            First == Second ? (long)First.Length * (First.Length - 1) / 2 : (long)First.Length * Second.Length;
    }

    private sealed record Attachment(int[] Others, Attachment? Next);
}
