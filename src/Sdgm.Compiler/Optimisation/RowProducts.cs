using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Takes the products of a data matrix's rows with one vector out of a loop over those rows, in both sweeps. The loop
/// then runs a strip of rows at a time, between calls of kernels that overlap several rows' sums or
/// <see cref="Exponentials"/>.
/// </summary>
internal sealed class RowProducts(Loop loop, List<RowProduct> products)
{
    /// <summary>Enough to repay a call, and few enough for a strip to stay in the first-level cache.</summary>
    public const int StripRows = 64;

    // Each has two buffers, which must stay there too.
    private const int MaxExponentials = 2;

    private readonly IrBuilder ir = new() { Line = loop.Line };
    private readonly List<Storage> buffers = [.. products.Select(product => product.Strip)];

    /// <summary>Inner loops are left alone: theirs are usually too few rows to repay a call.</summary>
    public static Code Apply(Code code)
    {
        Code result = [];
        foreach (Instruction instruction in code)
        {
            if (instruction is not Loop loop)
                result.Add(instruction.MapBodies(Apply));
            else if (new RowProductFinder(loop).Find() is var products && (products.Count > 0 || IsWorthStrips(loop)))
                result.AddRange(new RowProducts(loop, products).InStrips());
            else
                result.Add(loop);
        }

        return result;
    }

    private static bool IsWorthStrips(Loop loop) =>
        loop.To is not Constant { Value: < StripRows } && Exponentials.In(loop) is not null;

    private Storage NewBuffer(string name)
    {
        buffers.Add(new(IrType.Real, StorageKind.Buffer, name) { IsPerLane = true });
        return buffers[^1];
    }

    private Code InStrips()
    {
        // The maximum comes first, because the difference of the two ends could wrap round.
        Atom rows = ir.Subtract(ir.Apply(Ops.IntMax, loop.To, loop.From), loop.From);
        Atom strips = ir.Add(ir.Apply(Ops.Divide, ir.Subtract(rows, 1), StripRows), 1);
        var strip = new Temp(IrType.Int, "strip");
        Code body = ir.Body(() => WriteStrip(ir.Multiply(strip, StripRows), rows));
        foreach (Storage buffer in buffers)
        {
            ir.Append(new Declare(buffer, null));
            ir.Append(new Allocate(buffer, StripRows, null));
        }

        ir.Append(new Loop(strip, 0, strips, null, body, loop.Descends));

        Storage[] written = [.. loop.Flatten().Select(instruction => instruction.Writes).OfType<Storage>()];
        return DeadCode.Remove(ir.Code, written);
    }

    private void WriteStrip(Atom rowsDone, Atom allRows)
    {
        Atom first = ir.Add(loop.From, rowsDone);
        Atom rows = ir.Apply(Ops.IntMin, ir.Subtract(allRows, rowsDone), StripRows);

        void Call(Intrinsic kernel, RowProduct product)
        {
            Atom firstRow = ir.Add(first, product.RowShift);
            Atom width = product.Columns.To;
            ir.Invoke(
                kernel,
                product.Matrix,
                firstRow,
                rows,
                width,
                product.Vector,
                product.VectorStart,
                product.Strip
            );
        }

        foreach (RowProduct forward in products.Where(product => product.Factor is null))
            Call(Intrinsics.MultiplyRows, forward);
        Atom end = ir.Add(first, rows);
        Loop rest = loop with
        {
            From = first,
            To = end,
            Body = [.. loop.Body.SelectMany(each => Replaced(each, first))],
        };
        for (int taken = 0; taken < MaxExponentials && Exponentials.In(rest) is { } found; taken++)
            rest = found.TakeOut(ir, rest, NewBuffer("arguments"), NewBuffer("exponentials"));
        ir.Append(rest);
        foreach (RowProduct reverse in products.Where(product => product.Factor is not null))
            Call(Intrinsics.AddRows, reverse);
    }

    /// <summary>An inner loop becomes one access to its strip.</summary>
    private Code Replaced(Instruction instruction, Atom firstOfStrip)
    {
        if (products.Find(each => ReferenceEquals(each.Columns, instruction)) is not { } product)
            return [instruction];

        var inner = new IrBuilder { Line = product.Columns.Line };
        Atom place = inner.Subtract(loop.Index, firstOfStrip);
        if (product.Factor is { } factor)
            inner.Store(product.Strip, place, inner.Load(factor));
        else
            inner.Append((Store)product.Columns.Body[^1] with { Value = inner.Load(product.Strip, place) });
        return inner.Code;
    }
}
