using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Takes the products of a data matrix's rows with one vector out of a loop over those rows, in both sweeps. The loop
/// then runs a strip of rows at a time, between calls of kernels that overlap several rows' sums.
/// </summary>
internal sealed class RowProducts
{
    public const int StripRows = 64;

    private readonly Loop loop;
    private readonly List<Instruction> inside;
    private readonly Dictionary<Atom, Instruction> definitions = [];

    private RowProducts(Loop loop)
    {
        (this.loop, inside) = (loop, loop.Flatten());
        foreach (Instruction instruction in inside)
        {
            if (instruction.Defines is { } result)
                definitions[result] = instruction;
        }
    }

    /// <summary>Inner loops are left alone: theirs are usually too few rows to repay a call.</summary>
    public static Code Apply(Code code) =>
        new(
            code.SelectMany(instruction =>
                instruction is Loop loop ? new RowProducts(loop).InStrips() : [instruction.MapBodies(Apply)]
            )
        );

    private Code InStrips()
    {
        // A kernel reads rows ahead of the loop, so every turn must run, and have had its indexes checked when the data was bound.
        if (loop.Running is not null || inside.Exists(instruction => instruction is Check { IsFatal: true }))
            return [loop];
        List<Product> products = [.. loop.Body.OfType<Loop>().Select(Match).OfType<Product>()];
        if (products.Count == 0)
            return [loop];

        var ir = new IrBuilder { Line = loop.Line };
        foreach (Product product in products)
        {
            ir.Append(new Declare(product.Strip, null));
            ir.Append(new Allocate(product.Strip, StripRows, null));
        }

        Atom rows = ir.Apply(Ops.IntMax, ir.Subtract(loop.To, loop.From), 0),
            strips = ir.Add(ir.Apply(Ops.Divide, ir.Subtract(rows, 1), StripRows), 1);
        var strip = new Temp(IrType.Int, "strip");
        ir.Append(
            new Loop(
                strip,
                0,
                strips,
                null,
                ir.Body(() => WriteStrip(ir, products, ir.Multiply(strip, StripRows), rows)),
                loop.Descends
            )
        );
        return DeadCode.Remove(ir.Code, [.. inside.Select(instruction => instruction.Writes).OfType<Storage>()]);
    }

    private void WriteStrip(IrBuilder ir, List<Product> products, Atom done, Atom allRows)
    {
        Atom first = ir.Add(loop.From, done),
            rows = ir.Apply(Ops.IntMin, ir.Subtract(allRows, done), StripRows);
        void Call(string kernel, Product product, Storage written) =>
            ir.Append(
                new Effect(
                    EffectKind.Computes,
                    kernel + "({0}, {1}, {2}, {3}, {4}, {5}, {6})",
                    [
                        product.Matrix,
                        ir.Add(first, product.RowShift),
                        rows,
                        product.Columns.To,
                        product.Vector,
                        product.VectorStart,
                        product.Strip,
                    ],
                    Target: written
                )
            );

        foreach (Product product in products.Where(product => product.Factor is null))
            Call("MultiplyRows", product, product.Strip);
        ir.Append(
            loop with
            {
                From = first,
                To = ir.Add(first, rows),
                Body = new(
                    loop.Body.SelectMany(instruction =>
                        products.Find(product => ReferenceEquals(product.Columns, instruction)) is { } product
                            ? Replacement(product, first)
                            : [instruction]
                    )
                ),
            }
        );
        foreach (Product product in products.Where(product => product.Factor is not null))
            Call("AddRows", product, product.Vector);
    }

    private Code Replacement(Product product, Atom first)
    {
        var ir = new IrBuilder { Line = product.Columns.Line };
        Atom place = ir.Subtract(loop.Index, first);
        if (product.Factor is null)
            ir.Store(((Store)product.Columns.Body[^1]).Target, null, ir.Load(product.Strip, place), adds: true);
        else
            ir.Store(product.Strip, place, ir.Load(product.Factor));
        return ir.Code;
    }

    /// <summary>Finds a loop that is just <c>sum += matrix[row, k] * vector[k]</c>, or just <c>vector[k] += factor * matrix[row, k]</c>.</summary>
    private Product? Match(Loop columns)
    {
        if (
            columns is not { Running: null, Body: [.., Store { Adds: true, Target.IsActive: true } store] }
            || !columns.From.Is(0)
            || !IsFixed(columns.To)
        )
            return null;
        if (
            columns
                .Body.SkipLast(1)
                .Any(instruction => instruction is not (Let { Op.Coupling: not Coupling.Steer } or Load))
        )
            return null;
        if (Operands(store.Value, Ops.Multiply) is not [var left, var right])
            return null;
        if (left.IsWide)
            (left, right) = (right, left);
        if (
            LoadIn(columns, left) is not { Source: { IsWide: false } matrix, Index: { } entry }
            || LoadIn(columns, right) is not { Source.IsActive: true } other
        )
            return null;
        if (!IsFixed(matrix) || RowShift(Start(entry, columns.Index), columns.To) is not { } shift)
            return null;

        if (
            store.Index is null
            && other.Index is not null
            && IsFixed(other.Source)
            && Start(other.Index, columns.Index) is { } read
            && IsFixed(read)
        )
            return new(columns, matrix, shift, other.Source, read, null);
        return
            store.Index is not null
            && other.Index is null
            && IsOnlyAddedTo(store.Target)
            && Start(store.Index, columns.Index) is { } written
            && IsFixed(written)
            ? new(columns, matrix, shift, store.Target, written, other.Source)
            : null;
    }

    private Load? LoadIn(Loop columns, Atom value) =>
        definitions.GetValueOrDefault(value) is Load load && columns.Body.Contains(load) ? load : null;

    private Atom[]? Operands(Atom? value, Op op) =>
        value is not null && definitions.GetValueOrDefault(value) is Let let && let.Op == op ? let.Operands : null;

    /// <summary>What is added to a loop's index to give a position.</summary>
    private Atom? Start(Atom position, Atom index) =>
        position == index ? 0
        : Operands(position, Ops.Add) is not [var a, var b] ? null
        : b == index ? a
        : a == index ? b
        : null;

    /// <summary>If a position is (the loop's index + a constant) * width, that constant.</summary>
    private int? RowShift(Atom? position, Atom width)
    {
        if (Operands(position, Ops.Multiply) is not [var row, var stride] || !stride.Equals(width))
            return null;
        return row == loop.Index ? 0
            : Operands(row, Ops.Add) is [var a, Constant more] && a == loop.Index ? (int)more.Value
            : Operands(row, Ops.Subtract) is [var b, Constant less] && b == loop.Index ? -(int)less.Value
            : null;
    }

    private bool IsFixed(Atom atom) =>
        !definitions.ContainsKey(atom) && !inside.Exists(instruction => instruction.Writes == atom);

    // Additions may then be put off to the end of the strip.
    private bool IsOnlyAddedTo(Storage buffer) =>
        inside.TrueForAll(instruction =>
            !instruction.Uses.Contains(buffer) && (instruction.Writes != buffer || instruction is Store { Adds: true })
        );

    /// <summary>In the reverse sweep the vector is an adjoint, and the factor is the cell that multiplies each row.</summary>
    private sealed record Product(
        Loop Columns,
        Storage Matrix,
        int RowShift,
        Storage Vector,
        Atom VectorStart,
        Storage? Factor
    )
    {
        public Storage Strip { get; } =
            new(IrType.Real, StorageKind.Buffer, Factor is null ? "products" : "factors") { IsWide = true };
    }
}
