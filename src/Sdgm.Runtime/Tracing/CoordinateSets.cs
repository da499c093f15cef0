using System.Runtime.InteropServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Tracing;

/// <summary>
/// Sets of coordinates, each named by a number. Small sets are listed and shared. A large one is only
/// the union of two earlier sets, so that a long sum or recursion costs constant time a term.
/// </summary>
internal sealed class CoordinateSets
{
    public const int Empty = 0;

    // Merging lists costs their length, so this bounds the cost of one operation.
    private const int LargestListed = 64;

    private readonly int dimension;

    // A listed set is (start, -length) in `members`. A union is its two parts.
    private readonly List<(int First, int Second)> nodes = [(0, 0)];
    private readonly List<int> members = [];
    private readonly Dictionary<long, int> listedByHash = [];
    private readonly RecentPairs recentUnions = new();

    public CoordinateSets(int dimension)
    {
        this.dimension = dimension;
        for (int i = 0; i < dimension; i++)
        {
            nodes.Add((i, -1));
            members.Add(i);
        }
    }

    public int Count => nodes.Count;

    public static int Single(int coordinate) => coordinate + 1;

    public bool IsSingle(int set) => set <= dimension;

    public bool IsListed(int set) => nodes[set].Second <= 0;

    /// <summary>The coordinates of a listed set, in rising order.</summary>
    public ReadOnlySpan<int> Members(int set) =>
        CollectionsMarshal.AsSpan(members).Slice(nodes[set].First, -nodes[set].Second);

    /// <summary>The two parts of a set that is not listed. Both have lower numbers than it.</summary>
    public (int First, int Second) Parts(int set) => nodes[set];

    public int Union(int a, int b)
    {
        if (a == b || b == Empty)
            return a;
        if (a == Empty)
            return b;
        ref int known = ref recentUnions.Entry(a, b);
        if (known == Empty)
            known = IsListed(a) && IsListed(b) ? Merge(a, b) : Join(a, b);
        return known;
    }

    private int Join(int a, int b)
    {
        int later = Math.Max(a, b);
        int earlier = Math.Min(a, b);
        bool holdsItAlready = !IsListed(later) && (nodes[later].First == earlier || nodes[later].Second == earlier);
        if (holdsItAlready)
            return later;

        nodes.Add((later, earlier));
        return nodes.Count - 1;
    }

    private int Merge(int a, int b)
    {
        ReadOnlySpan<int> left = Members(a);
        ReadOnlySpan<int> right = Members(b);
        Span<int> merged = stackalloc int[left.Length + right.Length];
        int count = 0;
        int i = 0;
        int j = 0;
        for (; i < left.Length || j < right.Length; count++)
        {
            int nextLeft = i < left.Length ? left[i] : int.MaxValue;
            int nextRight = j < right.Length ? right[j] : int.MaxValue;
            if (nextLeft <= nextRight)
                i++;
            if (nextRight <= nextLeft)
                j++;
            merged[count] = Math.Min(nextLeft, nextRight);
        }

        if (count == left.Length)
            return a;
        if (count == right.Length)
            return b;
        return count > LargestListed ? Join(a, b) : Listed(merged[..count]);
    }

    /// <summary>The set with these members, which is new unless its hash finds it.</summary>
    private int Listed(ReadOnlySpan<int> coordinates)
    {
        const int Rotation = 23;
        ulong hash = 0;
        foreach (int coordinate in coordinates)
            hash = (ulong.RotateLeft(hash, Rotation) + (ulong)coordinate + 1) * RandomSource.GoldenStep;
        if (listedByHash.TryGetValue((long)hash, out int same) && Members(same).SequenceEqual(coordinates))
            return same;

        listedByHash[(long)hash] = nodes.Count;
        nodes.Add((members.Count, -coordinates.Length));
        members.AddRange(coordinates);
        return nodes.Count - 1;
    }
}
