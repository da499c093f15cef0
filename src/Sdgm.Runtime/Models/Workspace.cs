using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

/// <summary>The memory behind a model's containers. A slot only grows, so a repeat allocates nothing.</summary>
internal sealed unsafe class Workspace
{
    private const long Gigabyte = 1 << 30;
    private const long MaxBytesOfOne = 8 * Gigabyte;

    // Up to this many lanes a slot doubles, so that one that grows with a loop's index is seldom replaced.
    private const int LongestDoubled = 1 << 20;

    private LaneArray?[] slots = [];

    public long Bytes { get; private set; }

    /// <summary>A buffer for a container. New memory is zeroed; memory that is reused is left as it was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Reserve<T>(int slot, int length, int line)
        where T : unmanaged
    {
        Debug.Assert(length >= 0, "a negative size was not caught");
        long bytes = (long)length * sizeof(T);
        if (slot < slots.Length && slots[slot] is { } memory && (long)memory.Length * sizeof(Lanes) >= bytes)
            return (T*)memory.Pointer;
        return (T*)Grow(slot, bytes, line).Pointer;
    }

    public void Clear()
    {
        foreach (LaneArray? memory in slots)
            memory?.Span.Clear();
    }

    private static string InGigabytes(long bytes) =>
        ((double)bytes / Gigabyte).ToString("F1", CultureInfo.InvariantCulture);

    private static ModelException TooLarge(int line, long bytes, string obstacle) =>
        new(line, $"this container needs {InGigabytes(bytes)} GB, and {obstacle}");

    private LaneArray Grow(int slot, long bytes, int line)
    {
        if (bytes > MaxBytesOfOne)
            throw TooLarge(line, bytes, $"the limit is {MaxBytesOfOne / Gigabyte} GB");
        if (slot >= slots.Length)
            Array.Resize(ref slots, 2 * slot + 8);

        int oldLength = slots[slot]?.Length ?? 0;
        int length = (int)Math.Max(bytes / sizeof(Lanes) + 1, Math.Min(2L * oldLength, LongestDoubled));
        long total = Bytes + (long)(length - oldLength) * sizeof(Lanes);

        // The system may promise memory that it does not have, and then kill the process that uses it.
        if (total > Gigabyte && total > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            throw TooLarge(line, bytes, "with the others that is more memory than there is");

        try
        {
            var memory = new LaneArray(length);
            slots[slot] = memory;
            Bytes = total;
            return memory;
        }
        catch (OutOfMemoryException)
        {
            throw TooLarge(line, bytes, "there is not that much memory free");
        }
    }
}
