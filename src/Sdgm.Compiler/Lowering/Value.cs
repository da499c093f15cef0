using System.Diagnostics;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>
/// A value of the language during lowering. A container is its sizes and a way to emit the code for one element,
/// given indexes from zero. Element-wise expressions therefore fuse into whichever loop consumes them.
/// </summary>
internal sealed record Value(StanType Type, Atom[] Sizes, Func<Atom[], Atom> Element)
{
    /// <summary>What a void function gives.</summary>
    public static Value Nothing { get; } = new(StanType.Void, [], _ => 0);

    /// <summary>The storage that <see cref="Element"/> may load from.</summary>
    public IReadOnlyList<Storage> Reads { get; init; } = [];

    /// <summary>
    /// Whether an element costs no more than a load. Other values are consumed once, or materialised.
    /// </summary>
    public bool IsView { get; init; } = true;

    /// <summary>Where an element is stored, for a variable or a part of one.</summary>
    public Func<Atom[], (Storage Storage, Atom? Index)>? Address { get; init; }

    /// <summary>
    /// A tuple has members in place of elements. In an array of tuples each member is an array, whose first axes are
    /// those of the whole.
    /// </summary>
    public IReadOnlyList<Value> Members { get; private init; } = [];

    /// <summary>The members that hold no tuples, at any depth, or else the value itself.</summary>
    public IEnumerable<Value> Leaves => Type.HoldsTuples ? Members.SelectMany(member => member.Leaves) : [this];

    /// <summary>The <see cref="Element"/> of the buffer that it was made to view whole, if it was.</summary>
    public Func<Atom[], Atom>? ElementOfBuffer { private get; init; }

    /// <summary>Whether it is all of its storage, in that storage's order.</summary>
    public bool IsWholeBuffer => ReferenceEquals(Element, ElementOfBuffer);

    /// <summary>Whether two indexes may have the same address.</summary>
    public bool MayRepeat { get; init; }

    /// <summary>
    /// Of a variable or a part of one, the variable's own storage. Its other reads are those of indexes.
    /// </summary>
    public Storage Storage => Reads[0];

    /// <summary>Of a scalar.</summary>
    public Atom Atom => Element([]);

    public IrType ElementType => IrTypeOf(Type);

    public static IrType IrTypeOf(StanType type) => type.HoldsInts ? IrType.Int : IrType.Real;

    /// <summary>A truth value counts as an int, and becomes one only where that is needed.</summary>
    public static Value Of(Atom atom) => new(atom.Type == IrType.Real ? StanType.Real : StanType.Int, [], _ => atom);

    /// <summary>The members must agree in their first <paramref name="rank"/> sizes.</summary>
    public static Value Tuple(int rank, IReadOnlyList<Value> members)
    {
        StanType type = StanType.Tuple(members.Select(member => member.Type.InArray(-rank))).InArray(rank);
        return new(type, members[0].Sizes[..rank], _ => throw new UnreachableException("a tuple has no elements"))
        {
            Members = members,
            Reads = [.. members.SelectMany(member => member.Reads).Distinct()],
        };
    }

    public static Value Computed(
        StanType type,
        Atom[] sizes,
        Func<Atom[], Atom> element,
        params IEnumerable<Value> sources
    ) =>
        new(type, sizes, element)
        {
            IsView = false,
            Reads = [.. sources.SelectMany(source => source.Reads).Distinct()],
        };

    /// <summary>Each leaf put through a function, which must treat the array axes of all of them alike.</summary>
    public Value EachLeaf(Func<Value, Value> change)
    {
        if (!Type.HoldsTuples)
            return change(this);
        Value[] changed = [.. Members.Select(member => member.EachLeaf(change))];
        return Tuple(changed[0].Type.Rank - Type.Members[0].Rank, changed);
    }

    /// <summary>Each element put through something as cheap as a load.</summary>
    public Value Mapped(Func<Atom, Atom> map) =>
        this with
        {
            Element = indexes => map(Element(indexes)),
            Address = null,
        };

    /// <summary>The same elements under other indexes.</summary>
    public Value Rearranged(StanType type, Atom[] sizes, Func<Atom[], Atom[]> original) =>
        this with
        {
            Type = type,
            Sizes = sizes,
            Element = indexes => Element(original(indexes)),
            Address = Address is null ? null : indexes => Address(original(indexes)),
        };

    /// <summary>What is left after fixing the first indexes.</summary>
    public Value At(params Atom[] first) =>
        EachLeaf(leaf =>
            leaf.Rearranged(leaf.TypeAfter(first.Length), leaf.Sizes[first.Length..], rest => [.. first, .. rest])
        );

    private StanType TypeAfter(int indexes)
    {
        if (indexes <= Type.Rank)
            return Type.InArray(-indexes);
        return indexes == Sizes.Length ? Type.Scalar : StanType.RowVector;
    }
}
