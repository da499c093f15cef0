using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

/// <summary>Values saved for later, and then popped in reverse or replayed in order. It keeps its memory.</summary>
internal sealed unsafe class Tape<T>
    where T : unmanaged
{
    private const int MaxGigabytes = 4;
    private const int FirstLength = 16;

    private LaneArray memory = new(0);
    private T* start;
    private T* next;
    private T* end;

    // The most values that it has held when it was rewound.
    private long recorded;

    public bool IsAtStart => next == start;

    /// <summary>Another place to replay the same recording from. Neither may record again.</summary>
    public Tape<T> ForReplay() => (Tape<T>)MemberwiseClone();

    public void Rewind()
    {
        recorded = Math.Max(recorded, next - start);
        next = start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(T value)
    {
        if (next == end)
            Grow();
        T* place = next;
        next = place + 1;
        *place = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Pop()
    {
        next--;
        return *next;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Replay()
    {
        T* place = next;
        next = place + 1;
        return *place;
    }

    public void Skip(int count) => next += count;

    public T CheckedPop() => IsAtStart ? throw new OutOfBoundsException("an empty tape was popped") : Pop();

    public T CheckedReplay() =>
        next - start < recorded ? Replay() : throw new OutOfBoundsException("a recording was replayed past its end");

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow()
    {
        LaneArray full = memory;
        if (2L * full.Length * sizeof(Lanes) > (long)MaxGigabytes << 30)
            throw new ModelException(
                0,
                $"one gradient needs more than {MaxGigabytes} GB of saved values; "
                    + "look for a loop that does not end, or make the model smaller"
            );

        long count = next - start;
        memory = new(Math.Max(FirstLength, 2 * full.Length));
        full.Span.CopyTo(memory.Span);
        start = (T*)memory.Pointer;
        next = start + count;
        end = (T*)((Lanes*)start + memory.Length);
    }
}
