namespace Sdgm.Runtime.Models;

/// <summary>Generated code reached outside a buffer or a tape, which is a fault of the compiler.</summary>
internal sealed class OutOfBoundsException(string message) : Exception(message);

/// <summary>A buffer that checks every access. It takes the place of a pointer in bounds-checked code.</summary>
internal readonly unsafe struct Bounded<T>(T* start, int length)
    where T : unmanaged
{
    public ref T this[int index] => ref *Covering(index, 1);

    /// <summary>An adjoint keeps its largest size, because the reverse sweep goes back to earlier turns.</summary>
    public Bounded<T> Grown(T* newStart, int newLength) => new(newStart, Math.Max(length, newLength));

    /// <summary>The address of a stretch, which must lie inside unless it is empty.</summary>
    public T* Covering(long first, long count)
    {
        if (count > 0 && (first < 0 || first + count > length))
            throw new OutOfBoundsException($"{count} elements from {first} are outside a buffer of {length}");
        return start + first;
    }

    /// <summary>The start, once it is known that a stretch lies inside.</summary>
    public T* Holding(long first, long count) => Covering(first, count) - first;
}

internal static unsafe class Bounded
{
    /// <summary>Sets every bit, so that a real that is read before it is written is NaN.</summary>
    public static Bounded<T> Poisoned<T>(T* start, int length)
        where T : unmanaged
    {
        System.Runtime.InteropServices.NativeMemory.Fill(start, (nuint)length * (nuint)sizeof(T), byte.MaxValue);
        return new(start, length);
    }
}
