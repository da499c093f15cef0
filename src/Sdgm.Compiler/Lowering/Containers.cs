using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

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
        var indexes = new Atom[sizes.Length];
        void Nest(int depth)
        {
            if (depth == order.Length)
                visit([.. indexes]);
            else
                ir.For(0, sizes[order[depth]], index =>
                {
                    indexes[order[depth]] = index;
                    Nest(depth + 1);
                });
        }

        Nest(0);
    }

    public static Atom Length(this IrBuilder ir, Atom[] sizes) => sizes.Aggregate((Atom)1, ir.CheckedProduct);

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
        Atom Position(Atom[] indexes) =>
            ir.Add(
                start ?? 0,
                order.Aggregate((Atom)0, (sum, axis) => ir.Add(ir.Multiply(sum, sizes[axis]), indexes[axis]))
            );
        return new(type, sizes, indexes => ir.Load(buffer, Position(indexes)))
        {
            Reads = [buffer],
            Address = indexes => (buffer, Position(indexes)),
        };
    }

    /// <summary>A new variable: a cell for a scalar, and a buffer otherwise.</summary>
    public static Value Allocate(this IrBuilder ir, StanType type, Atom[] sizes, string? name, bool startsUnset = false)
    {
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

    /// <summary>The source must not read the target.</summary>
    public static void Copy(this IrBuilder ir, Value source, Value target, bool adds = false) =>
        ir.ForEach(target.Sizes, indexes =>
        {
            Atom element = source.Element(indexes);
            (Storage storage, Atom? index) = target.Address!(indexes);
            ir.Store(storage, index, element, adds);
        });

    /// <summary>A new container that is filled once and never changed.</summary>
    public static Value Build(this IrBuilder ir, StanType type, Atom[] sizes, Action<Value> fill, string? name = null)
    {
        Value result = ir.Allocate(type, sizes, name);
        fill(result);
        result.Reads[0].IsSettled = true;
        return result;
    }

    public static Value Snapshot(this IrBuilder ir, Value value, string? name = null) =>
        value.Type.IsScalar
            ? Value.Of(value.Atom)
            : ir.Build(value.Type, value.Sizes, result => ir.Copy(value, result), name);

    /// <summary>The value in a form whose elements may be read many times.</summary>
    public static Value Materialise(this IrBuilder ir, Value value, string? name = null) =>
        value.IsView && !value.Type.IsScalar ? value : ir.Snapshot(value, name);

    public static Value Promote(this IrBuilder ir, Value value, StanType type)
    {
        if (!value.Type.HoldsInts || type.Base != BaseType.Real)
            return value;
        Value promoted = value with
        {
            Type = value.Type.Promoted,
            Element = indexes => ir.Convert(value.Element(indexes), IrType.Real),
            Address = null,
        };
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
            else
                ir.Store(
                    total,
                    null,
                    op == Ops.Multiply && total.Type == IrType.Int
                        ? ir.CheckedProduct(ir.Load(total), next)
                        : ir.Apply(op, ir.Load(total), next)
                );
        });
        return ir.Load(total);
    }

    /// <summary>The message has holes for the two sizes.</summary>
    public static void AssertSameSizes(this IrBuilder ir, Atom[] first, Atom[] second, string format)
    {
        // An array with no elements has no inner sizes to disagree on.
        Atom isEmpty = false;
        foreach ((Atom a, Atom b) in first.Zip(second))
        {
            ir.Assert(ir.Or(ir.Equal(a, b), isEmpty), format, a, b);
            isEmpty = ir.Or(isEmpty, ir.Equal(a, 0));
        }
    }

    public static Atom[] Sizes(this IrBuilder ir, string what, params IEnumerable<Atom> sizes) =>
        [
            .. sizes.Select(size =>
            {
                size = ir.Convert(size, IrType.Int);
                ir.Assert(ir.AtMost(0, size), $"the size of {what} is {{0}}, but must not be negative", size);
                return size;
            }),
        ];

    /// <summary>The elements from one index to another, counted from one.</summary>
    public static Value Range(this IrBuilder ir, Value value, int axis, Atom first, Atom last, string what)
    {
        Atom size = value.Sizes[axis],
            start = ir.Subtract(first, 1);
        ir.Assert(
            ir.Or(ir.Less(last, first), ir.And(ir.AtMost(1, first), ir.AtMost(last, size))),
            $"the range {{0}}:{{1}} is out of range for {what}, whose size is {{2}}",
            first,
            last,
            size
        );
        return value.Slice(axis, start, ir.Numeric(Ops.IntMax, ir.Subtract(last, start), 0), ir);
    }

    /// <summary>All elements in one sequence: arrays row-major, and matrices column-major.</summary>
    public static Value Flatten(this IrBuilder ir, Value value, StanType type)
    {
        int[] order = AxisOrder(value.Sizes.Length, value.Type.Base == BaseType.Matrix ? 2 : 0);
        return ir.Promote(value, type.Scalar)
            .Rearranged(type, [ir.Length(value.Sizes)], flat =>
            {
                var indexes = new Atom[order.Length];
                Atom rest = flat[0];
                foreach (int axis in order.Skip(1).Reverse())
                {
                    // The divisor is zero only in a loop that never runs, but C# refuses a literal zero.
                    Atom size = value.Sizes[axis].Is(0) ? 1 : value.Sizes[axis];
                    (indexes[axis], rest) = (ir.Apply(Ops.Remainder, rest, size), ir.Apply(Ops.Divide, rest, size));
                }

                indexes[order[0]] = rest;
                return indexes;
            });
    }

    // From the slowest axis to the fastest.
    private static int[] AxisOrder(int axes, int columnMajorAxes) =>
        [
            .. Enumerable.Range(0, axes - columnMajorAxes),
            .. Enumerable.Range(axes - columnMajorAxes, columnMajorAxes).Reverse(),
        ];
}
