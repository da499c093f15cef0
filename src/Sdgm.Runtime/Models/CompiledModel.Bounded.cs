using Sdgm.Runtime.Kernels;
using Sdgm.Runtime.Numerics;

namespace Sdgm.Runtime.Models;

// The services that take buffers, for bounds-checked code. Each checks all that its twin will touch.
internal abstract unsafe partial class CompiledModel
{
    protected static void Fill<T>(Bounded<T> buffer, int length, T value)
        where T : unmanaged => Fill(buffer.Holding(0, length), length, value);

    protected static void Clear(Bounded<Lanes> buffer, int length) => Clear(buffer.Holding(0, length), length);

    protected static ModelMatrix MatrixIn(Bounded<Lanes> buffer, int rows, int columns) =>
        new(buffer.Holding(0, (long)rows * columns), rows, columns);

    protected static void ExpOfEach(Bounded<Lanes> results, Bounded<Lanes> arguments, int count) =>
        ExpOfEach(results.Holding(0, count), arguments.Holding(0, count), count);

    protected static void DecayOfEach(Bounded<Lanes> results, Bounded<Lanes> arguments, int count) =>
        DecayOfEach(results.Holding(0, count), arguments.Holding(0, count), count);

    protected static void Order(Bounded<int> positions, Bounded<double> keys, int length) =>
        Order(positions.Holding(0, length), keys.Holding(0, length), length);

    protected static void MultiplyRows(
        Bounded<double> matrix,
        int firstRow,
        int rows,
        int width,
        Bounded<Lanes> vector,
        int start,
        Bounded<Lanes> products
    )
    {
        double* entries = matrix.Holding((long)firstRow * width, (long)rows * width);
        Lanes* values = vector.Holding(start, rows == 0 ? 0 : width);
        MultiplyRows(entries, firstRow, rows, width, values, start, products.Holding(0, rows));
    }

    protected static void AddRows(
        Bounded<double> matrix,
        int firstRow,
        int rows,
        int width,
        Bounded<Lanes> vector,
        int start,
        Bounded<Lanes> factors
    )
    {
        double* entries = matrix.Holding((long)firstRow * width, (long)rows * width);
        Lanes* totals = vector.Holding(start, rows == 0 ? 0 : width);
        AddRows(entries, firstRow, rows, width, totals, start, factors.Holding(0, rows));
    }

    protected void Read(int line, Bounded<double> buffer, string name, params int[] sizes) =>
        Read(line, buffer.Holding(0, VariableLayout.Product(sizes)), name, sizes);

    protected void Read(int line, Bounded<int> buffer, string name, params int[] sizes) =>
        Read(line, buffer.Holding(0, VariableLayout.Product(sizes)), name, sizes);
}
