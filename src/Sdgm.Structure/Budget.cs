namespace Sdgm.Structure;

/// <summary>How much structure is affordable. docs/method.md states these limits.</summary>
internal static class Budget
{
    /// <summary>The most coordinates that may all be linked to each other.</summary>
    public const int DenseBlock = 600;

    /// <summary>How many neighbours on each side a recursion that is too dense keeps.</summary>
    public const int Band = 8;

    /// <summary>Where fill is unaffordable, a link is kept only if its ends' numbers of neighbours multiply to at most this. A link among more is weak.</summary>
    public const int CrowdedLink = 100;

    /// <summary>Up to this size, a model whose path through its code varies is taken to be dense.</summary>
    public const int DenseWhenUnsure = 64;

    /// <summary>Every global adds a full row to L.</summary>
    public static int Globals(int dimension) =>
        (int)Math.Min(DenseBlock, Math.Max(100, 2_000_000L / Math.Max(dimension, 1)));

    /// <summary>Steps for listing the members of sets, and again for listing their pairs.</summary>
    public static long Work(long modelOperations) => 40_000_000 + 4 * modelOperations;

    public static long FilledEntries(int edges) => Math.Max(200_000, 4L * edges);
}
