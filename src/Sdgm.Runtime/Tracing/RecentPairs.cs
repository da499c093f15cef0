using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Tracing;

/// <summary>A fixed-size memo keyed by two sets. It forgets on a collision, which costs only a repeat.</summary>
internal sealed class RecentPairs
{
    // Half a megabyte, which stays in cache.
    private const int Bits = 15;
    private readonly (long Key, int Value)[] entries = new (long, int)[1 << Bits];

    /// <summary>The value kept for a pair, in either order, or zero if there is none.</summary>
    public ref int Entry(int a, int b)
    {
        long key = ((long)Math.Min(a, b) << 32) | (uint)Math.Max(a, b);
        ulong slot = ((ulong)key * RandomSource.GoldenStep) >> (64 - Bits);
        ref (long Key, int Value) entry = ref entries[slot];
        if (entry.Key != key)
            entry = (key, 0);
        return ref entry.Value;
    }
}
