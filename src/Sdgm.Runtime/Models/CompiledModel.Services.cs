using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Sdgm.Runtime;

// What generated code calls.
internal abstract unsafe partial class CompiledModel
{
    private protected readonly Workspace memory = new(),
        adjoints = new();
    private protected readonly Tape<Lanes> laneTape = new();
    private protected readonly Tape<double> scalarTape = new();
    private protected Tracer? tracer;
    private protected RandomSource random = new(0, RandomPurpose.TransformedData);

    // Lanes in a field would keep every method that touches a model from being precompiled.
    private readonly LaneArray state = new(2);
    private readonly StringBuilder pendingText = new();
    private FailedCheck? lastFailure;
    private double constant;
    private double* nextOutput;
    private IDataSource? source;

    public Rejection? LastRejection =>
        lastFailure is null ? null : new(lastFailure.Line, Format(lastFailure.Format, lastFailure.Values));

    private protected ref Lanes LogDensity
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref state[0];
    }

    private ref Mask Rejected => ref Unsafe.As<Lanes, Mask>(ref state[1]);

    /// <summary>Gives up on the draws where a check failed. Without a format, the message is the text written so far.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void Reject(in Mask failed, int line, string? format, params Lanes[] values)
    {
        uint fresh = (failed & !Rejected).Bits;
        if (fresh == 0)
            return;
        lastFailure = new(
            line,
            format
                ?? TakeText().Replace("{", "{{", StringComparison.Ordinal).Replace("}", "}}", StringComparison.Ordinal),
            new double[values.Length]
        );
        for (int i = 0; i < values.Length; i++)
            lastFailure.Values[i] = values[i][(int)uint.TrailingZeroCount(fresh)];
        Rejected |= failed;
        if (Rejected.All)
            throw new AllRejectedException();
    }

    /// <summary>For a check whose outcome all draws share.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void RejectAll(int line, string? format, params double[] values)
    {
        var spread = new Lanes[values.Length];
        for (int i = 0; i < values.Length; i++)
            spread[i] = values[i];
        Reject(true, line, format, spread);
    }

    /// <summary>
    /// The exception for a fault that no other draw can mend, such as an index out of range. If a draw that was
    /// already rejected may have led here, evaluating one at a time settles that first.
    /// </summary>
    protected Exception Fault(int line, string? format, params double[] values) =>
        Rejected.Any
            ? new DivergenceException()
            : new ModelException(line, format is null ? TakeText() : Format(format, values));

    protected static bool Uniform(Mask condition) =>
        condition.All || (condition.Any ? throw new DivergenceException() : false);

    protected static double Uniform(Lanes value)
    {
        double first = value[0];
        return (double.IsNaN(first) ? !LaneMath.Equal(value, value) : LaneMath.Equal(value, first)).All
            ? first
            : throw new DivergenceException();
    }

    protected static void Fill<T>(T* buffer, int length, T value)
        where T : unmanaged => new Span<T>(buffer, length).Fill(value);

    protected static void Clear(Lanes* buffer, int length) => new Span<Lanes>(buffer, length).Clear();

    /// <summary>Sets each product to a row of a matrix times a vector. A negative width is a loop with no turns.</summary>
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

    private static ReadOnlySpan<double> Rows(double* matrix, int firstRow, int rows, int width) =>
        new(matrix + firstRow * width, rows * Math.Max(width, 0));

    /// <summary>Writes the positions of the keys in rising order, ties in their own order.</summary>
    protected static void Order(int* positions, double* keys, int length)
    {
        for (int i = 0; i < length; i++)
            positions[i] = i;
        new Span<int>(positions, length).Sort(new KeyOrder(keys));
    }

    protected void Write(string format, params double[] values) => pendingText.Append(Format(format, values));

    protected void Print()
    {
        string text = TakeText();
        Printer?.Invoke(text);
    }

    protected void Discard() => pendingText.Clear();

    protected void CheckTerm(int line, double term)
    {
        if (!double.IsFinite(term))
            RejectAll(line, "this statement adds {0} to the log density", term);
    }

    protected void Output(double value) => *nextOutput++ = value;

    protected bool IsGiven(string name) => source!.Contains(name);

    protected void Read(double* buffer, string name, int line, params int[] sizes)
    {
        ReadOnlySpan<double> values = source!.Read(name, line, isInteger: false, sizes);
        values.CopyTo(new Span<double>(buffer, values.Length));
    }

    protected void Read(int* buffer, string name, int line, params int[] sizes)
    {
        foreach (double value in source!.Read(name, line, isInteger: true, sizes))
            *buffer++ = (int)value;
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

    private static string Format(string format, ReadOnlySpan<double> values)
    {
        object[] texts = new object[values.Length];
        for (int i = 0; i < texts.Length; i++)
            texts[i] = values[i].ToString(double.IsInteger(values[i]) ? "G15" : "G8", CultureInfo.InvariantCulture);
        return string.Format(CultureInfo.InvariantCulture, format, texts);
    }

    private string TakeText()
    {
        string text = pendingText.ToString();
        pendingText.Clear();
        return text;
    }

    // Most are never shown, so the message is put together only when it is asked for.
    private sealed record FailedCheck(int Line, string Format, double[] Values);

    private readonly struct KeyOrder(double* keys) : IComparer<int>
    {
        public int Compare(int a, int b) => keys[a] == keys[b] ? a - b : keys[a].CompareTo(keys[b]);
    }
}
