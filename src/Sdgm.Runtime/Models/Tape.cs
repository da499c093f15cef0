using System.Runtime.CompilerServices;

namespace Sdgm.Runtime;

/// <summary>Values saved for later: popped in reverse by the reverse sweep, or replayed in order. It keeps its memory between uses.</summary>
internal sealed unsafe class Tape<T>
    where T : unmanaged
{
    private const long MostBytes = 4L << 30;
    private LaneArray memory = new(0);
    private T* next,
        end;

    public void Rewind()
    {
        next = (T*)memory.Pointer;
        end = (T*)((Lanes*)next + memory.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(T value)
    {
        if (next == end)
            Grow();
        *next++ = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Pop() => *--next;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Replay() => *next++;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow()
    {
        LaneArray full = memory;
        if (2L * full.Length * sizeof(Lanes) > MostBytes)
            throw new ModelException(
                0,
                $"one gradient needs more than {MostBytes >> 30} GB of saved values; look for a loop that does not end, or make the model smaller"
            );
        memory = new(Math.Max(16, 2 * full.Length));
        full.Span.CopyTo(memory.Span);
        Rewind();
        next = (T*)((Lanes*)next + full.Length);
    }
}
