namespace Sdgm.Runtime.Tracing;

/// <summary>The most that a chain of terms joins a coordinate to.</summary>
internal enum Information : byte
{
    NoTerm,
    Prior,
    Likelihood,
}

/// <summary>Groups the coordinates that share a term of the density, to find those that the data reach.</summary>
/// <param name="priorLines">The lines that add nothing of the likelihood.</param>
internal sealed class TermGroups(int[] priorLines)
{
    private const int FirstCapacity = 1024;

    private readonly bool[] isPriorLine = Flags(priorLines);

    // For each set of coordinates, the most that a term with that set is.
    private Information[] ofSets = new Information[FirstCapacity];
    private bool hasLikelihood;

    public void Add(int set, int line)
    {
        if (set >= ofSets.Length)
            ofSets = Resized(2 * set);
        bool isPrior = line < isPriorLine.Length && isPriorLine[line];
        hasLikelihood |= !isPrior;
        if (ofSets[set] != Information.Likelihood)
            ofSets[set] = isPrior ? Information.Prior : Information.Likelihood;
    }

    /// <summary>For each coordinate, what its group holds. Null if there is no likelihood to reach.</summary>
    public Information[]? Finish(CoordinateSets sets, int dimension)
    {
        if (!hasLikelihood)
            return null;

        ofSets = Resized(sets.Count);
        int[] parents = new int[sets.Count];
        for (int set = 0; set < parents.Length; set++)
            parents[set] = set;

        // The parts of a set have lower numbers, so each is reached before its own turn.
        bool[] isPart = new bool[sets.Count];
        for (int set = sets.Count - 1; set > dimension; set--)
        {
            if (!isPart[set] && ofSets[set] == Information.NoTerm)
                continue;

            if (sets.IsListed(set))
            {
                foreach (int coordinate in sets.Members(set))
                    Join(parents, set, CoordinateSets.Single(coordinate));
                continue;
            }

            (int first, int second) = sets.Parts(set);
            isPart[first] = true;
            isPart[second] = true;
            Join(parents, set, first);
            Join(parents, set, second);
        }

        var ofCoordinates = new Information[dimension];
        for (int i = 0; i < dimension; i++)
            ofCoordinates[i] = ofSets[Root(parents, CoordinateSets.Single(i))];
        return ofCoordinates;
    }

    private static bool[] Flags(int[] lines)
    {
        bool[] flags = new bool[Loops.MaxCount(lines.Length, i => lines[i]) + 1];
        foreach (int line in lines)
            flags[line] = true;
        return flags;
    }

    private static int Root(int[] parents, int set)
    {
        while (parents[set] != set)
        {
            parents[set] = parents[parents[set]];
            set = parents[set];
        }

        return set;
    }

    // Array.Resize on an enum would not be precompiled.
    private Information[] Resized(int length)
    {
        var resized = new Information[length];
        Array.Copy(ofSets, resized, Math.Min(length, ofSets.Length));
        return resized;
    }

    private void Join(int[] parents, int a, int b)
    {
        int first = Root(parents, a);
        int second = Root(parents, b);
        int root = Math.Min(first, second);
        parents[Math.Max(first, second)] = root;
        ofSets[root] = ofSets[first] > ofSets[second] ? ofSets[first] : ofSets[second];
    }
}
