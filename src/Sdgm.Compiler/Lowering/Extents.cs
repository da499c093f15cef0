using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Lowering;

/// <summary>
/// Sizes, indexes and slices. Generated code reads memory unchecked, and these checks are what makes that safe:
/// no size is negative, no container has more elements than an int can count, and every index is within its size.
/// </summary>
internal static class Extents
{
    public static Atom Size(this IrBuilder ir, Atom value, string what)
    {
        Atom size = ir.ToInt(value);
        ir.Assert(ir.AtMost(0, size), guards: [size], $"the size of {what} is {{0}}, but must not be negative", size);
        return size;
    }

    /// <summary>The number of elements.</summary>
    public static Atom Length(this IrBuilder ir, Atom[] sizes) => sizes.Aggregate((Atom)1, ir.CheckedProduct);

    /// <summary>The message has holes for the two sizes.</summary>
    public static void AssertSameSizes(this IrBuilder ir, Atom[] first, Atom[] second, string message)
    {
        // An array with no elements has no inner sizes to disagree on.
        Atom isEmpty = false;
        foreach ((Atom a, Atom b) in first.Zip(second))
        {
            ir.Assert(ir.Or(ir.Equal(a, b), isEmpty), guards: [a, b], message, a, b);
            isEmpty = ir.Or(isEmpty, ir.Equal(a, 0));
        }
    }

    /// <summary>An index that counts from one, as a position from zero.</summary>
    public static Atom Position(this IrBuilder ir, Atom index, Atom size, string what)
    {
        Atom isInside = ir.And(ir.AtMost(1, index), ir.AtMost(index, size));
        ir.Assert(
            isInside,
            guards: [ir.ToInt(index)],
            $"index {{0}} is out of range for {what}, whose size is {{1}}",
            index,
            size
        );
        return ir.Subtract(index, 1);
    }

    /// <summary>The elements from one index to another, counted from one.</summary>
    public static Value Range(this IrBuilder ir, Value value, int axis, Atom first, Atom last, string what)
    {
        // The maximum comes first, because the difference of the two ends could wrap round.
        Atom start = ir.Subtract(first, 1);
        Atom length = ir.Subtract(ir.Numeric(Ops.IntMax, last, start), start);

        Atom size = value.Sizes[axis];
        Atom isEmpty = ir.Less(last, first);
        Atom isInside = ir.And(ir.AtMost(1, first), ir.AtMost(last, size));
        ir.Assert(ir.Or(isEmpty, isInside), guards: [length], RangeMessage(what), first, last, size);
        return ir.Slice(value, axis, start, length);
    }

    /// <summary>So many elements along the first axis, from an index that counts from one.</summary>
    public static Value Segment(this IrBuilder ir, Value value, Atom first, Atom length, string what)
    {
        // The last index is a real, because it may be too large for an int.
        Atom start = ir.Subtract(first, 1);
        Atom last = ir.Add(ir.Subtract(ir.ToReal(first), 1), length);

        Atom size = value.Sizes[0];
        Atom isEmpty = ir.Equal(length, 0);
        Atom isInside = ir.And(ir.AtMost(1, first), ir.AtMost(last, size));
        ir.Assert(ir.Or(isEmpty, isInside), guards: [last], RangeMessage(what), first, last, size);
        return ir.Slice(value, 0, start, length);
    }

    /// <summary>A stretch of one axis, from a position. The caller vouches that it lies inside.</summary>
    public static Value Slice(this IrBuilder ir, Value value, int axis, Atom start, Atom length) =>
        value.Rearranged(value.Type, value.Sizes.With(axis, length), at => at.With(axis, ir.Add(at[axis], start)));

    /// <summary>The elements at some indexes of one axis.</summary>
    public static Value Gather(this IrBuilder ir, Value value, int axis, Value indexes, string what)
    {
        Value picks = ir.Materialise(indexes);
        Atom Picked(Atom place) => ir.Position(picks.Element([place]), value.Sizes[axis], what);

        // An index out of range is an error even if its element is never read.
        ir.For(0, picks.Sizes[0], place => Picked(place));

        Value gathered = value.Rearranged(value.Type, value.Sizes.With(axis, picks.Sizes[0]), at =>
            at.With(axis, Picked(at[axis]))
        );
        return gathered with { Reads = [.. value.Reads, .. picks.Reads], MayRepeat = true };
    }

    /// <summary>A copy of some sizes or indexes, with one replaced.</summary>
    public static Atom[] With(this Atom[] atoms, int axis, Atom replacement) =>
        [.. atoms[..axis], replacement, .. atoms[(axis + 1)..]];

    private static string RangeMessage(string what) =>
        $"the range {{0}}:{{1}} is out of range for {what}, whose size is {{2}}";
}
