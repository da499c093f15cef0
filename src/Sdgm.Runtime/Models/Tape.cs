using System.Runtime.CompilerServices;

namespace Sdgm.Runtime;

/// <summary>Values saved for later: popped in reverse by the reverse sweep, or replayed in order. It keeps its memory between uses.</summary>
internal sealed class Tape<T>
    where T : unmanaged
{
    private const long MostBytes = 4L << 30;
    private T[] items = new T[16];
    private int position;

    public void Rewind() => position = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(T value)
    {
        if (position == items.Length) Grow();
        items[position++] = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Pop() => items[--position];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Replay() => items[position++];

    private void Grow()
    {
        if (2L * items.Length * Unsafe.SizeOf<T>() > MostBytes)
            throw new ModelException(0, $"one gradient needs more than {MostBytes >> 30} GB of saved values; look for a loop that does not end, or make the model smaller");
        Array.Resize(ref items, 2 * items.Length);
    }
}
