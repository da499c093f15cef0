using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sdgm.Runtime.Numerics;

/// <summary>A zeroed array of lanes, each on its own cache line.</summary>
internal sealed unsafe class LaneArray
{
    private const int CacheLine = 64;
    private readonly double[] storage;
    private readonly int offset;

    public LaneArray(int length)
    {
        Length = length;
        storage = GC.AllocateArray<double>(checked((length + 1) * Lanes.Count), pinned: true);
        long address = (long)Unsafe.AsPointer(ref storage[0]);
        int bytesToNextLine = (int)(-address & (CacheLine - 1));
        offset = bytesToNextLine / sizeof(double);
    }

    public int Length { get; }

    /// <summary>How many lanes it takes to hold some plain numbers.</summary>
    public static int LengthFor(int numbers) => (numbers + Lanes.Count - 1) / Lanes.Count;

    public Span<Lanes> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, Lanes>(ref storage[offset]), Length);
    }

    /// <summary>The same memory as plain numbers: lane l of element i is at 8i + l.</summary>
    public Span<double> Numbers
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref storage[offset], Length * Lanes.Count);
    }

    /// <summary>The same numbers, for keeping.</summary>
    public ReadOnlyMemory<double> Memory => storage.AsMemory(offset, Length * Lanes.Count);

    /// <summary>Valid for as long as this object is reachable.</summary>
    public void* Pointer => Unsafe.AsPointer(ref storage[offset]);

    public ref Lanes this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }
}
