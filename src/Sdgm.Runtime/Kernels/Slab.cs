using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sdgm.Runtime.Kernels;

/// <summary>
/// A view of a matrix whose entries are as many draws as fill one of the processor's registers. Taking a batch a
/// register at a time lets a larger matrix stay in the cache.
/// </summary>
internal readonly unsafe struct Slab(Vector<double>* first, nint rowStep, nint columnStep)
{
    /// <summary>Nine sums and their factors fit in sixteen registers.</summary>
    public const int Tile = 3;

    private readonly Vector<double>* first = first;
    private readonly nint rowStep = rowStep;
    private readonly nint columnStep = columnStep;

    public Slab Transposed => new(first, columnStep, rowStep);

    public ref Vector<double> this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref first[row * rowStep + column * columnStep];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Slab From(int row, int column) => new(first + row * rowStep + column * columnStep, rowStep, columnStep);

    public Slab WithRowsReversed(int rows) => new(first + (rows - 1) * rowStep, -rowStep, columnStep);

    public Slab WithColumnsReversed(int columns) => Transposed.WithRowsReversed(columns).Transposed;

    /// <summary>Takes a product from this matrix. Its rows and columns must be whole tiles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubtractProduct(Slab left, Slab right, int rows, int inner, int columns)
    {
        for (int row = 0; row < rows && inner > 0; row += Tile)
        {
            for (int column = 0; column < columns; column += Tile)
                From(row, column).SubtractFromTile(left.From(row, 0), right.From(0, column), inner);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void SubtractFromTile(in Slab left, in Slab right, int inner)
    {
        Vector<double> sum00 = default;
        Vector<double> sum01 = default;
        Vector<double> sum02 = default;
        Vector<double> sum10 = default;
        Vector<double> sum11 = default;
        Vector<double> sum12 = default;
        Vector<double> sum20 = default;
        Vector<double> sum21 = default;
        Vector<double> sum22 = default;

        // In bytes, so that each load is one instruction.
        nint down = left.rowStep * sizeof(Vector<double>);
        nint across = right.columnStep * sizeof(Vector<double>);
        nint leftStep = left.columnStep * sizeof(Vector<double>);
        nint rightStep = right.rowStep * sizeof(Vector<double>);
        byte* ofLeft = (byte*)left.first;
        byte* ofRight = (byte*)right.first;
        for (int k = inner; k > 0; k--, ofLeft += leftStep, ofRight += rightStep)
        {
            Vector<double> right0 = *(Vector<double>*)ofRight;
            Vector<double> right1 = *(Vector<double>*)(ofRight + across);
            Vector<double> right2 = *(Vector<double>*)(ofRight + 2 * across);

            Vector<double> factor = *(Vector<double>*)ofLeft;
            sum00 = Vector.MultiplyAddEstimate(factor, right0, sum00);
            sum01 = Vector.MultiplyAddEstimate(factor, right1, sum01);
            sum02 = Vector.MultiplyAddEstimate(factor, right2, sum02);

            factor = *(Vector<double>*)(ofLeft + down);
            sum10 = Vector.MultiplyAddEstimate(factor, right0, sum10);
            sum11 = Vector.MultiplyAddEstimate(factor, right1, sum11);
            sum12 = Vector.MultiplyAddEstimate(factor, right2, sum12);

            factor = *(Vector<double>*)(ofLeft + 2 * down);
            sum20 = Vector.MultiplyAddEstimate(factor, right0, sum20);
            sum21 = Vector.MultiplyAddEstimate(factor, right1, sum21);
            sum22 = Vector.MultiplyAddEstimate(factor, right2, sum22);
        }

        this[0, 0] -= sum00;
        this[0, 1] -= sum01;
        this[0, 2] -= sum02;
        this[1, 0] -= sum10;
        this[1, 1] -= sum11;
        this[1, 2] -= sum12;
        this[2, 0] -= sum20;
        this[2, 1] -= sum21;
        this[2, 2] -= sum22;
    }
}
