using Sdgm.Runtime;
using Sdgm.Runtime.Tracing;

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
    // A smaller clique costs too little to warn of.
    private const int NotablyDense = 100;
    private const long MaxPairsOfOneLink = Budget.DenseBlock * Budget.DenseBlock / 2;

    private readonly GlobalSet globals;
    private readonly LocalLister lister;
    private readonly long workBudget;
    private readonly Dictionary<int, DenseLine> denseLines = [];
    private List<ListedLink> links = [];

    public LinkGraph(Dependencies dependencies, GlobalSet globals)
    {
        this.globals = globals;
        lister = new(dependencies.Sets, globals);
        workBudget = Budget.Work(dependencies.Operations);
        ListLinks(dependencies);
        links = links.ConvertAll(WithoutGlobals);
        if (!IsAffordable())
            KeepSparsestLines();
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

    private int MaxLinkedBy(int line) => denseLines.GetValueOrDefault(line)?.Coordinates ?? 0;

    // Later sets hold earlier ones, so going backwards meets the largest cliques first.
    private void ListLinks(Dependencies dependencies)
    {
        CoordinateSets sets = dependencies.Sets;
        List<Link> largeCliques =
        [
            .. dependencies.Links.Where(link => link.First == link.Second && !sets.IsListed(link.First)),
        ];
        foreach ((int first, int second, int line) in dependencies.Links.Reverse())
        {
            bool isClique = first == second;
            bool addsNothing =
                !lister.HasLocals(first) || !lister.HasLocals(second) || (isClique && lister.IsInClique(first));
            if (addsNothing)
                continue;

            bool isSmall = sets.IsListed(first) && sets.IsListed(second);
            if (lister.Work > workBudget && !isSmall)
            {
                denseLines[line] = new(line, MaxLinkedBy(line), IsRecursion: true, IsKept: false);
                continue;
            }

            int[] left = lister.List(first, isClique);
            var link = new ListedLink(left, isClique ? left : lister.List(second), line);
            if (link.Pairs == 0)
                continue;

            links.Add(link);
            if (isClique)
                NoteClique(left, line, largeCliques);
        }
    }

    private void NoteClique(int[] clique, int line, List<Link> largeCliques)
    {
        if (clique.Length > NotablyDense && clique.Length > MaxLinkedBy(line))
        {
            bool isRecursion = Grows(largeCliques.FindAll(each => each.Line == line));
            denseLines[line] = new(line, clique.Length, isRecursion, IsKept: true);
        }

        if (globals.AddVariablesWithin(clique))
            lister.TakeInNewGlobals();
    }

    // The first of a recursion's large cliques is well short of the last.
    private bool Grows(List<Link> cliques) =>
        cliques is [var first, .., var last]
        && 2 * lister.List(first.First).Length < lister.List(last.First).Length + NotablyDense / 2;

    private int[] Locals(int[] coordinates) =>
        Array.Exists(coordinates, globals.Contains)
            ? Array.FindAll(coordinates, coordinate => !globals.Contains(coordinate))
            : coordinates;

    private ListedLink WithoutGlobals(ListedLink link)
    {
        int[] first = Locals(link.First);
        return new(first, link.IsClique ? first : Locals(link.Second), link.Line);
    }

    private bool IsAffordable() =>
        denseLines.Count == 0
        && Loops.Sum(links.Count, i => links[i].Pairs) <= workBudget
        && links.TrueForAll(link => link.Pairs <= MaxPairsOfOneLink);

    private void KeepSparsestLines()
    {
        var lines = links.GroupBy(link => link.Line).OrderBy(line => line.Sum(link => link.Pairs)).ToList();
        links = [];
        long budget = workBudget;
        foreach (IGrouping<int, ListedLink> line in lines)
        {
            long pairs = line.Sum(link => link.Pairs);
            ListedLink largest = line.MaxBy(link => link.Pairs)!;
            bool wasListedWhole = denseLines.GetValueOrDefault(line.Key)?.IsKept != false;
            if (pairs <= budget && largest.Pairs <= MaxPairsOfOneLink && wasListedWhole)
            {
                budget -= pairs;
                links.AddRange(line);
            }
            else
            {
                Thin(line, largest);
            }
        }

        if (denseLines.Values.Any(dense => !dense.IsKept))
            DroppedEdges = Math.Max(DroppedEdges, 1);
    }

    /// <summary>Keeps the small links of a line that is too dense and, of a recursion, a band.</summary>
    private void Thin(IGrouping<int, ListedLink> line, ListedLink largest)
    {
        int[] linked = [.. largest.First.Union(largest.Second).Order()];
        bool isRecursion = denseLines.GetValueOrDefault(line.Key)?.IsRecursion == true;
        denseLines[line.Key] = new(line.Key, linked.Length, isRecursion, IsKept: false);

        long pairsInBand = isRecursion ? (long)Budget.Band * linked.Length : 0;
        DroppedEdges += Math.Max(1, largest.Pairs - pairsInBand);
        links.AddRange(line.Where(link => link.First.Length + link.Second.Length <= 2 * Budget.Band));

        // A recursion forgets, so near neighbours matter most. Other dense links have no such order.
        if (!isRecursion)
            return;
        for (int next = 1; next < linked.Length; next++)
            links.Add(new([linked[next - 1]], linked[next..Math.Min(linked.Length, next + Budget.Band)], line.Key));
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

        foreach (ListedLink link in links.Where(link => link.Pairs > 0))
        {
            Attach(link.First, link.Second);
            if (!link.IsClique)
                Attach(link.Second, link.First);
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
    private sealed record ListedLink(int[] First, int[] Second, int Line)
    {
        public bool IsClique => First == Second;

        public long Pairs =>
            IsClique ? (long)First.Length * (First.Length - 1) / 2 : (long)First.Length * Second.Length;
    }

    private sealed record Attachment(int[] Others, Attachment? Next);
}
