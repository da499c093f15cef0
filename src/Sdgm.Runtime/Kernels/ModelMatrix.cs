using System.Numerics;
using System.Runtime.CompilerServices;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Kernels;

/// <summary>A matrix of lanes in a model's buffer, and its copies to and from slabs of whole panels.</summary>
internal readonly unsafe struct ModelMatrix(Lanes* entries, int rows, int columns)
{
    /// <summary>How many registers one <see cref="Lanes"/> fills.</summary>
    public static int Parts => Lanes.Count / Vector<double>.Count;

    public int PaddedRows => Padded(rows);

    public int PaddedColumns => Padded(columns);

    /// <summary>Whether all above the diagonal is left alone.</summary>
    public bool IsLower { get; init; }

    public ModelMatrix Lower => this with { IsLower = true };

    /// <summary>The slab's spare rows and columns get zeros, with <paramref name="padding"/> on the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Slab CopyTo(Slab slab, int part, double padding = 0, double multiple = 1)
    {
        for (int row = 0; row < PaddedRows; row++)
        {
            int length = LengthOf(row);
            for (int column = 0; column < length; column++)
                slab[row, column] = multiple * Entry(row, column, part);

            int end = IsLower ? Padded(row + 1) : PaddedColumns;
            for (int column = length; column < end; column++)
                slab[row, column] = new(column == row ? padding : 0);
        }

        return slab;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetTo(double multiple, Slab slab, int part)
    {
        for (int row = 0; row < rows; row++)
        {
            int length = LengthOf(row);
            for (int column = 0; column < length; column++)
                Entry(row, column, part) = multiple * slab[row, column];
        }
    }

    public void Clear() => new Span<Lanes>(entries, rows * columns).Clear();

    private static int Padded(int size) => (size + Triangles.Panel - 1) / Triangles.Panel * Triangles.Panel;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LengthOf(int row)
    {
        if (row >= rows)
            return 0;
        return IsLower ? row + 1 : columns;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Vector<double> Entry(int row, int column, int part) =>
        ref ((Vector<double>*)(entries + (nint)row * columns + column))[part];
}
