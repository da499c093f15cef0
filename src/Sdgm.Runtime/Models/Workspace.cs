using System.Runtime.CompilerServices;

namespace Sdgm.Runtime;

/// <summary>The memory behind a model's containers. Each numbered slot only grows, so a repeated evaluation allocates nothing.</summary>
internal sealed unsafe class Workspace
{
    private const long MostBytes = 8L << 30;
    private LaneArray?[] slots = [];

    public long Bytes => (long)Loops.Sum(slots.Length, slot => slots[slot]?.Length ?? 0) * sizeof(Lanes);

    /// <summary>Room for a container. New memory is zeroed; memory that is reused is left as it was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Reserve<T>(int slot, int length, int line)
        where T : unmanaged
    {
        long bytes = (long)length * sizeof(T);
        return (T*)
            (
                slot < slots.Length && slots[slot] is { } memory && (long)memory.Length * sizeof(Lanes) >= bytes
                    ? memory
                    : Grow(slot, bytes, line)
            ).Pointer;
    }

    public void Clear()
    {
        foreach (LaneArray? memory in slots)
            memory?.Span.Clear();
    }

    private LaneArray Grow(int slot, long bytes, int line)
    {
        if (bytes > MostBytes)
            throw new ModelException(
                line,
                FormattableString.Invariant(
                    $"this container needs {bytes / (double)(1 << 30):F1} GB, and the limit is {MostBytes >> 30} GB"
                )
            );
        if (slot >= slots.Length)
            Array.Resize(ref slots, 2 * slot + 8);

        // Doubling keeps a container that grows with a loop's index from being copied at every turn.
        long length = Math.Max(bytes / sizeof(Lanes) + 1, Math.Min(2L * (slots[slot]?.Length ?? 0), 1 << 20));
        return slots[slot] = new LaneArray((int)length);
    }
}
