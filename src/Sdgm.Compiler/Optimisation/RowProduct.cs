using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>An inner loop that multiplies one row of a data matrix.</summary>
/// <param name="Columns">The inner loop.</param>
/// <param name="Matrix">The data.</param>
/// <param name="RowShift">What is added to the outer loop's index to give the row.</param>
/// <param name="Vector">What the row multiplies or, in the reverse sweep, is added to.</param>
/// <param name="VectorStart">Where that starts in its buffer.</param>
/// <param name="Factor">In the reverse sweep, the cell that multiplies the row.</param>
internal sealed record RowProduct(
    Loop Columns,
    Storage Matrix,
    int RowShift,
    Storage Vector,
    Atom VectorStart,
    Storage? Factor
)
{
    /// <summary>The products, or the factors, of one strip of rows.</summary>
    public Storage Strip { get; } =
        new(IrType.Real, StorageKind.Buffer, Factor is null ? "products" : "factors") { IsPerLane = true };
}

/// <summary>Finds the row products directly inside a loop over rows.</summary>
internal sealed class RowProductFinder
{
    private readonly Loop rows;
    private readonly List<Instruction> inside;
    private readonly Dictionary<Atom, Instruction> definitions = [];

    public RowProductFinder(Loop rows)
    {
        this.rows = rows;
        inside = rows.Flatten();
        foreach (Instruction instruction in inside)
        {
            if (instruction.Defines is { } result)
                definitions[result] = instruction;
        }
    }

    public List<RowProduct> Find()
    {
        // A kernel reads rows ahead of the loop, so every turn must run, with its indexes checked beforehand.
        if (rows.Running is not null || inside.Exists(instruction => instruction is Check { IsFatal: true }))
            return [];
        return [.. rows.Body.OfType<Loop>().Select(Match).OfType<RowProduct>()];
    }

    private static bool IsPlain(Instruction instruction) => instruction is Let { Op.CollapsesLanes: false } or Load;

    /// <summary>
    /// Matches <c>sum += matrix[row, k] * vector[k]</c>, or <c>vector[k] += factor * matrix[row, k]</c>.
    /// </summary>
    private RowProduct? Match(Loop columns)
    {
        bool hasFixedRange = columns.Running is null && columns.From.Is(0) && IsFixed(columns.To);
        if (!hasFixedRange || !columns.Body.SkipLast(1).All(IsPlain))
            return null;
        if (columns.Body is not [.., Store { Adds: true, Target.HasAdjoint: true } store])
            return null;
        if (OperandsOf(Ops.Multiply, store.Value) is not [var left, var right])
            return null;

        Load? entry = LoadIn(columns, left.IsPerLane ? right : left);
        Load? other = LoadIn(columns, left.IsPerLane ? left : right);
        if (entry is not { Source.IsPerLane: false, Index: { } position } || !IsFixed(entry.Source))
            return null;
        if (other is not { Source.HasAdjoint: true })
            return null;
        if (RowShift(StartOf(position, columns), columns.To) is not { } shift)
            return null;

        bool isForward = store.Index is null && IsFixed(other.Source);
        if (isForward && FixedStartOf(other.Index, columns) is { } readStart)
            return new(columns, entry.Source, shift, other.Source, readStart, Factor: null);

        bool isReverse = other.Index is null && IsOnlyAddedTo(store.Target);
        if (isReverse && FixedStartOf(store.Index, columns) is { } writtenStart)
            return new(columns, entry.Source, shift, store.Target, writtenStart, Factor: other.Source);
        return null;
    }

    private Load? LoadIn(Loop columns, Atom value) =>
        definitions.GetValueOrDefault(value) is Load load && columns.Body.Contains(load) ? load : null;

    private Atom[]? OperandsOf(Op op, Atom? value) =>
        value is not null && definitions.GetValueOrDefault(value) is Let let && let.Op == op ? let.Operands : null;

    /// <summary>What is added to a loop's index to give a position.</summary>
    private Atom? StartOf(Atom? position, Loop columns)
    {
        if (position == columns.Index)
            return 0;
        if (OperandsOf(Ops.Add, position) is not [var a, var b])
            return null;
        if (b == columns.Index)
            return a;
        return a == columns.Index ? b : null;
    }

    private Atom? FixedStartOf(Atom? position, Loop columns) =>
        StartOf(position, columns) is { } start && IsFixed(start) ? start : null;

    /// <summary>If a position is (the outer loop's index + a constant) * width, that constant.</summary>
    private int? RowShift(Atom? position, Atom width)
    {
        if (OperandsOf(Ops.Multiply, position) is not [var row, var stride] || !stride.Equals(width))
            return null;
        if (row == rows.Index)
            return 0;
        if (OperandsOf(Ops.Add, row) is [var a, Constant more] && a == rows.Index)
            return (int)more.Value;
        if (OperandsOf(Ops.Subtract, row) is [var b, Constant less] && b == rows.Index)
            return -(int)less.Value;
        return null;
    }

    private bool IsFixed(Atom atom) =>
        !definitions.ContainsKey(atom) && !inside.Exists(instruction => instruction.Writes == atom);

    // Additions may then be put off to the end of the strip.
    private bool IsOnlyAddedTo(Storage buffer) =>
        !inside.Exists(each =>
            each.Uses.Contains(buffer) || (each.Writes == buffer && each is not Store { Adds: true })
        );
}
