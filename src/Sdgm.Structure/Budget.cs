namespace Sdgm.Structure;

/// <summary>How much structure is affordable. docs/method.md states these limits.</summary>
internal static class Budget
{
    /// <summary>The most coordinates that may all be linked to each other.</summary>
    public const int DenseBlock = 600;

    /// <summary>How many neighbours on each side a recursion that is too dense keeps.</summary>
    public const int Band = 8;

    /// <summary>
    /// Where fill is unaffordable, a link is kept only if its ends' numbers of neighbours multiply to at most this.
    /// A link among more is weak.
    /// </summary>
    public const int CrowdedLink = 100;

    /// <summary>Up to this size, a model whose path through its code varies is taken to be dense.</summary>
    public const int DenseWhenUnsure = 64;

    // Every global adds a full row to L. They may have this many entries, or more if they are few.
    private const long GlobalEntries = 2_000_000;
    private const int FewGlobals = 100;

    // Any model may have the fixed amounts. A larger one may have a multiple of its own size.
    private const long FixedWork = 40_000_000;
    private const long WorkPerOperation = 4;
    private const long FixedEntries = 200_000;
    private const long EntriesPerEdge = 4;

    public static int Globals(int dimension) =>
        (int)Math.Clamp(GlobalEntries / Math.Max(dimension, 1), FewGlobals, DenseBlock);

    /// <summary>Steps for listing the members of sets, and again for listing their pairs.</summary>
    public static long Work(long modelOperations) => FixedWork + WorkPerOperation * modelOperations;

    public static long FilledEntries(int edges) => Math.Max(FixedEntries, EntriesPerEdge * edges);
}
