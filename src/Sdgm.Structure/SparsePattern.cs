using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Structure;

/// <summary>
/// The free entries of L, by position in the order of variables. Locals come first. Each column has its listed
/// local rows, and then every global that follows it.
/// </summary>
internal sealed class SparsePattern(int[] order, int[] columnStarts, int[] rows)
{
    /// <summary>Short enough for a sweep's arrays to stay in cache, and long enough to be fetched ahead.</summary>
    public const int LongestStretch = 512;

    /// <summary>The model's coordinate at each position.</summary>
    public int[] Order { get; } = order;

    /// <summary>Where each column's local rows start in <see cref="Rows"/>. The globals' columns have none.</summary>
    public int[] ColumnStarts { get; } =
        Loops.Integers(order.Length + 1, column => column < columnStarts.Length ? columnStarts[column] : rows.Length);

    /// <summary>Rising within each column.</summary>
    public int[] Rows { get; } = rows;

    public int Dimension => Order.Length;

    public int Locals { get; } = columnStarts.Length - 1;

    public int Globals => Dimension - Locals;

    public int GlobalEntries => GlobalStart(Dimension);

    public long Entries => Rows.Length + (long)GlobalEntries;

    /// <summary>
    /// Where the positions are cut into stretches whose entries in the globals' rows form a matrix: runs of locals,
    /// and each global alone.
    /// </summary>
    public int[] Cuts { get; } =
        Loops.Where(order.Length + 1, position =>
            position % LongestStretch == 0 || position >= columnStarts.Length - 1
        );

    /// <summary>No links, and no globals.</summary>
    public static SparsePattern Diagonal(int[] order) => new(order, new int[order.Length + 1], rows: []);

    /// <summary>The same order and globals, with no links between locals.</summary>
    public SparsePattern Unlinked() => new(Order, new int[Locals + 1], rows: []);

    /// <summary>The block of locals alone.</summary>
    public SparsePattern OfLocals() => new(Order[..Locals], ColumnStarts[..(Locals + 1)], Rows);

    /// <summary>The position of each of the model's coordinates.</summary>
    public int[] Positions()
    {
        int[] positions = new int[Dimension];
        for (int j = 0; j < Dimension; j++)
            positions[Order[j]] = j;
        return positions;
    }

    public double[] InModelOrder(double[] byPosition)
    {
        int[] positions = Positions();
        return Loops.Numbers(Dimension, coordinate => byPosition[positions[coordinate]]);
    }

    public double[] ByPosition(double[] inModelOrder) => Loops.Numbers(Dimension, j => inModelOrder[Order[j]]);

    public LaneArray StretchBuffer() => new(Math.Min(Dimension, LongestStretch));

    public ReadOnlySpan<int> LocalRows(int column) => Rows.AsSpan(ColumnStarts[column]..ColumnStarts[column + 1]);

    /// <summary>How many globals follow a position.</summary>
    public int GlobalsAfter(int column) => Math.Min(Globals, Dimension - 1 - column);

    /// <summary>Where a column's entries in the globals' rows start, when all columns' are stored in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GlobalStart(int column)
    {
        // Each global's column is one entry shorter than the one before.
        int earlierGlobals = Math.Max(column - Locals, 0);
        return column * Globals - earlierGlobals * (earlierGlobals + 1) / 2;
    }
}
