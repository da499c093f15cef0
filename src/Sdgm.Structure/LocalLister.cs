using Sdgm.Runtime.Tracing;

namespace Sdgm.Structure;

/// <summary>Lists the coordinates of traced sets that are not global, and counts the work that it takes.</summary>
internal sealed class LocalLister
{
    private readonly CoordinateSets sets;
    private readonly GlobalSet globals;
    private readonly bool[] hasLocals;
    private readonly bool[] isInClique;

    // The number of the listing that last met each set, and each coordinate.
    private readonly int[] setMetIn;
    private readonly int[] coordinateMetIn;
    private readonly Stack<int> waiting = [];
    private readonly List<int> members = [];
    private int listing;

    public LocalLister(CoordinateSets sets, GlobalSet globals)
    {
        this.sets = sets;
        this.globals = globals;
        hasLocals = new bool[sets.Count];
        isInClique = new bool[sets.Count];
        setMetIn = new int[sets.Count];
        coordinateMetIn = new int[globals.Dimension];
        TakeInNewGlobals();
    }

    public long Work { get; private set; }

    public bool HasLocals(int set) => hasLocals[set];

    /// <summary>Whether a set lies inside a clique that has been listed.</summary>
    public bool IsInClique(int set) => isInClique[set];

    public void TakeInNewGlobals()
    {
        for (int set = 1; set < sets.Count; set++)
        {
            if (!sets.IsListed(set))
            {
                (int first, int second) = sets.Parts(set);
                hasLocals[set] = hasLocals[first] || hasLocals[second];
                continue;
            }

            hasLocals[set] = false;
            foreach (int coordinate in sets.Members(set))
                hasLocals[set] |= !globals.Contains(coordinate);
        }
    }

    public int[] List(int set, bool isClique = false)
    {
        listing++;
        members.Clear();
        waiting.Push(set);
        while (waiting.TryPop(out int next))
        {
            Work++;
            if (!hasLocals[next] || setMetIn[next] == listing)
                continue;

            setMetIn[next] = listing;
            isInClique[next] |= isClique;
            if (sets.IsListed(next))
            {
                AddMembers(next);
                continue;
            }

            waiting.Push(sets.Parts(next).First);
            waiting.Push(sets.Parts(next).Second);
        }

        return [.. members];
    }

    private void AddMembers(int set)
    {
        foreach (int coordinate in sets.Members(set))
        {
            if (coordinateMetIn[coordinate] != listing && !globals.Contains(coordinate))
                members.Add(coordinate);
            coordinateMetIn[coordinate] = listing;
        }
    }
}
