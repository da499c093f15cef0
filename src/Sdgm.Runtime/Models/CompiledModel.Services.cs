using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sdgm.Runtime.Kernels;
using Sdgm.Runtime.Numerics;
using Sdgm.Runtime.Tracing;

namespace Sdgm.Runtime.Models;

// What generated code calls for its memory, its data and its outputs.
internal abstract unsafe partial class CompiledModel
{
    private protected Workspace memory = new();
    private protected Workspace adjoints = new();
    private protected Tape<Lanes> laneTape = new();
    private protected Tape<double> scalarTape = new();
    private protected DenseKernels dense = new();
    private protected Tracer? tracer;
    private protected RandomSource random = new(0, RandomPurpose.TransformedData);

    // Lanes in a field would keep every method that touches a model from being precompiled.
    private LaneArray state = new(2);
    private IDataSource? source;
    private double* outputBuffer;
    private int outputsWritten;

    private protected ref Lanes LogDensity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref state[0];
    }

    private ref Mask Rejected => ref Unsafe.As<Lanes, Mask>(ref state[1]);

    protected static bool Uniform(Mask condition)
    {
        if (condition.All)
            return true;
        return condition.Any ? throw new LanesDisagreeException() : false;
    }

    protected static double Uniform(Lanes value)
    {
        double first = value[0];
        Mask isSame = double.IsNaN(first) ? !LaneMath.Equal(value, value) : LaneMath.Equal(value, first);
        return isSame.All ? first : throw new LanesDisagreeException();
    }

    protected static void Fill<T>(T* buffer, int length, T value)
        where T : unmanaged => new Span<T>(buffer, length).Fill(value);

    protected static void Clear(Lanes* buffer, int length) => new Span<Lanes>(buffer, length).Clear();

    protected static ModelMatrix MatrixIn(Lanes* buffer, int rows, int columns) => new(buffer, rows, columns);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    protected static void ExpOfEach(Lanes* results, Lanes* arguments, int count)
    {
        for (int i = 0; i < count; i++)
            results[i] = LaneMath.Exp(arguments[i]);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    protected static void DecayOfEach(Lanes* results, Lanes* arguments, int count)
    {
        for (int i = 0; i < count; i++)
            results[i] = LaneMath.Decay(arguments[i]);
    }

    /// <summary>Sets each product to a row of a matrix times a vector. A negative width counts as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void MultiplyRows(
        double* matrix,
        int firstRow,
        int rows,
        int width,
        Lanes* vector,
        int start,
        Lanes* products
    ) =>
        LaneMatrix.Apply(
            Rows(matrix, firstRow, rows, width),
            new(vector + start, Math.Max(width, 0)),
            new(products, rows)
        );

    /// <summary>Adds to a vector each row of a matrix times its factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void AddRows(
        double* matrix,
        int firstRow,
        int rows,
        int width,
        Lanes* vector,
        int start,
        Lanes* factors
    ) =>
        LaneMatrix.AddRows(
            Rows(matrix, firstRow, rows, width),
            new(factors, rows),
            new(vector + start, Math.Max(width, 0))
        );

    /// <summary>Writes the positions of the keys in rising order, ties in their own order.</summary>
    protected static void Order(int* positions, double* keys, int length)
    {
        for (int i = 0; i < length; i++)
            positions[i] = i;
        new Span<int>(positions, length).Sort(new KeyOrder(keys));
    }

    protected void Output(double value)
    {
        if (outputsWritten == OutputCount)
            throw new OutOfBoundsException("there are more outputs than were declared");
        outputBuffer[outputsWritten] = value;
        outputsWritten++;
    }

    protected bool IsGiven(string name) => source!.Contains(name);

    protected void Read(int line, double* buffer, string name, params int[] sizes) =>
        source!.Read(name, line, isInteger: false, sizes).CopyTo(new(buffer, VariableLayout.Product(sizes)));

    protected void Read(int line, int* buffer, string name, params int[] sizes)
    {
        ReadOnlySpan<double> values = source!.Read(name, line, isInteger: true, sizes);
        var elements = new Span<int>(buffer, VariableLayout.Product(sizes));
        Debug.Assert(values.Length == elements.Length, "a source gave a variable the wrong length");
        for (int i = 0; i < elements.Length; i++)
            elements[i] = (int)values[i];
    }

    protected void DeclareParameter(string name, VariableKind kind, int columnMajorAxes, params int[] sizes)
    {
        Parameters.Add(new VariableLayout(name, kind, Dimension, sizes, columnMajorAxes));
        Dimension = checked(Dimension + Parameters[^1].Length);
    }

    protected void DeclareOutput(string name, VariableKind kind, params int[] sizes)
    {
        Outputs.Add(new VariableLayout(name, kind, OutputCount, sizes, sizes.Length));
        OutputCount = checked(OutputCount + Outputs[^1].Length);
    }

    private static ReadOnlySpan<double> Rows(double* matrix, int firstRow, int rows, int width) =>
        new(matrix + firstRow * width, rows * Math.Max(width, 0));

    private readonly struct KeyOrder(double* keys) : IComparer<int>
    {
        public int Compare(int a, int b) => keys[a].Equals(keys[b]) ? a - b : keys[a].CompareTo(keys[b]);
    }
}
