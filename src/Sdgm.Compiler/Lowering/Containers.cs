using System.Diagnostics;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>Loops over values, and their storage in flat, row-major buffers.</summary>
internal static class Containers
{
    /// <summary>What a variable holds until it is assigned.</summary>
    public static Constant Unset(IrType type) => new(type, type == IrType.Int ? int.MinValue : double.NaN);

    /// <summary>Visits every index. The last <paramref name="columnMajorAxes"/> axes run first index fastest.</summary>
    public static void ForEach(this IrBuilder ir, Atom[] sizes, Action<Atom[]> visit, int columnMajorAxes = 0)
    {
        int[] order = AxisOrder(sizes.Length, columnMajorAxes);
        Nest(0, new Atom[sizes.Length]);

        void Nest(int depth, Atom[] indexes)
        {
            if (depth == order.Length)
                visit(indexes);
            else
                ir.For(0, sizes[order[depth]], index => Nest(depth + 1, indexes.With(order[depth], index)));
        }
    }

    /// <summary>A container that lies in a buffer. The buffer must have room for its length after the start.</summary>
    public static Value View(
        this IrBuilder ir,
        StanType type,
        Atom[] sizes,
        Storage buffer,
        Atom? start = null,
        int columnMajorAxes = 0
    )
    {
        int[] order = AxisOrder(sizes.Length, columnMajorAxes);
        Func<Atom[], Atom> element = indexes => ir.Load(buffer, Position(indexes));
        return new(type, sizes, element)
        {
            ElementOfBuffer = start is null && columnMajorAxes == 0 ? element : null,
            Reads = [buffer],
            Address = indexes => (buffer, Position(indexes)),
        };

        Atom Position(Atom[] indexes)
        {
            Atom position = 0;
            foreach (int axis in order)
                position = ir.Add(ir.Multiply(position, sizes[axis]), indexes[axis]);
            return ir.Add(start ?? 0, position);
        }
    }

    /// <summary>A new variable: a cell for a scalar, and a buffer otherwise.</summary>
    public static Value Allocate(this IrBuilder ir, StanType type, Atom[] sizes, string? name, bool startsUnset = false)
    {
        Debug.Assert(sizes.Length == type.Axes, $"{type} was given {sizes.Length} sizes");
        IrType element = Value.IrTypeOf(type);
        if (type.IsScalar)
        {
            Storage cell = ir.Cell(element, Unset(element), name);
            return new(type, [], _ => ir.Load(cell)) { Reads = [cell], Address = _ => (cell, null) };
        }

        Storage buffer = ir.Buffer(element, name);
        ir.Append(new Allocate(buffer, ir.Length(sizes), startsUnset ? Unset(element) : null));
        return ir.View(type, sizes, buffer);
    }

    /// <summary>The source must be a scalar or have the target's sizes, and must not read the target.</summary>
    public static void Copy(this IrBuilder ir, Value source, Value target, bool adds = false)
    {
        Debug.Assert(target.Address is not null, "the target of a copy is not in memory");
        Debug.Assert(!source.Reads.Contains(target.Storage), "a copy reads its own target");
        ir.ForEach(target.Sizes, indexes =>
        {
            Atom element = source.Element(indexes);
            (Storage storage, Atom? index) = target.Address(indexes);
            ir.Store(storage, index, element, adds);
        });
    }

    /// <summary>Copies a result whose sizes its caller has only predicted.</summary>
    public static void CopyResult(this IrBuilder ir, Value source, Value target, string what)
    {
        ir.AssertSameSizes(target.Sizes, source.Sizes, $"{what} should have size {{0}}, but has size {{1}}");
        ir.Copy(source, target);
    }

    /// <summary>A new container that is filled once and never changed.</summary>
    public static Value Build(this IrBuilder ir, StanType type, Atom[] sizes, Action<Value> fill, string? name = null)
    {
        Value result = ir.Allocate(type, sizes, name);
        fill(result);
        result.Storage.IsFinal = true;
        return result;
    }

    /// <summary>The value as it is now, whatever is assigned later.</summary>
    public static Value Snapshot(this IrBuilder ir, Value value, string? name = null) =>
        value switch
        {
            { Type.HoldsTuples: true } => value.EachLeaf(leaf => ir.Snapshot(leaf, name)),
            { Type.IsScalar: true } => Value.Of(value.Atom),
            _ => ir.Build(value.Type, value.Sizes, result => ir.Copy(value, result), name),
        };

    /// <summary>The value in a form whose elements may be read many times.</summary>
    public static Value Materialise(this IrBuilder ir, Value value, string? name = null) =>
        value.EachLeaf(leaf => leaf.IsView && !leaf.Type.IsScalar ? leaf : ir.Snapshot(leaf, name));

    /// <summary>The value as the whole of a buffer of reals, as a kernel needs it.</summary>
    public static Value InOwnBuffer(this IrBuilder ir, Value value) => value.IsWholeBuffer ? value : ir.Snapshot(value);

    /// <summary>
    /// Notes that a kernel does the same as the loop last written. That loop must have no other effect.
    /// </summary>
    public static void OfferKernel(this IrBuilder ir, Kernel kernel, params Value[] matrices)
    {
        Debug.Assert(matrices.All(matrix => matrix.IsWholeBuffer), "a kernel is given a view");
        Atom[] operands = [.. matrices.SelectMany(matrix => matrix.Sizes.Prepend(matrix.Storage))];
        int last = ir.Code.FindLastIndex(instruction => instruction is Loop);
        ir.Code[last] = (Loop)ir.Code[last] with { Alternative = new(kernel, operands) };
    }

    /// <summary>Turns ints into reals, if that is what a type holds.</summary>
    public static Value Promote(this IrBuilder ir, Value value, StanType type)
    {
        if (type.HoldsTuples)
            return Value.Tuple(value.Type.Rank, [.. value.Members.Zip(type.Members, ir.Promote)]);
        if (!value.Type.HoldsInts || type.Base != BaseType.Real)
            return value;

        Value promoted = value.Mapped(ir.ToReal) with { Type = value.Type.Promoted };
        return value.Type.IsScalar ? Value.Of(promoted.Atom) : promoted;
    }

    public static Atom Reduce(this IrBuilder ir, Atom[] sizes, Atom initial, Op op, Func<Atom[], Atom> element)
    {
        Storage total = ir.Cell(initial.Type, initial, op == Ops.Add ? "sum" : "result");
        ir.ForEach(sizes, indexes =>
        {
            Atom next = ir.Convert(element(indexes), total.Type);
            if (op == Ops.Add)
                ir.Store(total, null, next, adds: true);
            else if (op == Ops.Multiply && total.Type == IrType.Int)
                ir.Store(total, null, ir.CheckedProduct(ir.Load(total), next));
            else
                ir.Store(total, null, ir.Apply(op, ir.Load(total), next));
        });
        return ir.Load(total);
    }

    /// <summary>All elements in one sequence: arrays row-major, and matrices column-major.</summary>
    public static Value Flatten(this IrBuilder ir, Value value, StanType type)
    {
        int[] order = AxisOrder(value.Sizes.Length, value.Type.Base == BaseType.Matrix ? 2 : 0);
        return ir.Promote(value, type.Scalar).Rearranged(type, [ir.Length(value.Sizes)], at => Unflattened(at[0]));

        Atom[] Unflattened(Atom position)
        {
            var indexes = new Atom[order.Length];
            Atom rest = position;
            foreach (int axis in order.Skip(1).Reverse())
            {
                // With a size of zero there is no position, so this never runs, but it must still be a valid division.
                Atom size = value.Sizes[axis].Is(0) ? 1 : value.Sizes[axis];
                indexes[axis] = ir.Apply(Ops.Remainder, rest, size);
                rest = ir.Apply(Ops.Divide, rest, size);
            }

            indexes[order[0]] = rest;
            return indexes;
        }
    }

    // From the slowest axis to the fastest.
    private static int[] AxisOrder(int axes, int columnMajorAxes)
    {
        int rowMajorAxes = axes - columnMajorAxes;
        return [.. Enumerable.Range(0, rowMajorAxes), .. Enumerable.Range(rowMajorAxes, columnMajorAxes).Reverse()];
    }
}
