using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

/// <summary>
/// A value of the language during lowering. A container is its sizes and a way to emit the code for one element,
/// given indexes from zero. Element-wise expressions therefore fuse into whichever loop consumes them.
/// </summary>
internal sealed record Value(StanType Type, Atom[] Sizes, Func<Atom[], Atom> Element)
{
    /// <summary>The storage that <see cref="Element"/> may load from.</summary>
    public IReadOnlyList<Storage> Reads { get; init; } = [];

    /// <summary>Whether an element costs no more than a load. Other values must be consumed once, or materialised.</summary>
    public bool IsView { get; init; } = true;

    /// <summary>Where an element is stored, for a variable or a part of one.</summary>
    public Func<Atom[], (Storage Storage, Atom? Index)>? Address { get; init; }

    /// <summary>Whether two indexes may have the same address.</summary>
    public bool MayRepeat { get; init; }

    public Atom Atom => Element([]);

    public IrType ElementType => IrTypeOf(Type);

    public static IrType IrTypeOf(StanType type) => type.HoldsInts ? IrType.Int : IrType.Real;

    /// <summary>A truth value counts as an int, and becomes one only where that is needed.</summary>
    public static Value Of(Atom atom) => new(atom.Type == IrType.Real ? StanType.Real : StanType.Int, [], _ => atom);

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

    /// <summary>The same elements under other indexes.</summary>
    public Value Rearranged(StanType type, Atom[] sizes, Func<Atom[], Atom[]> original) =>
        this with
        {
            Type = type,
            Sizes = sizes,
            Element = indexes => Element(original(indexes)),
            Address = Address is null ? null : indexes => Address(original(indexes)),
        };

    /// <summary>What is left after fixing the first indexes: array elements, or one scalar.</summary>
    public Value At(params Atom[] first) =>
        Rearranged(
            first.Length <= Type.Rank ? Type.InArray(-first.Length)
                : first.Length == Sizes.Length ? Type.Scalar
                : StanType.RowVector,
            Sizes[first.Length..],
            rest => [.. first, .. rest]
        );

    /// <summary>The stretch of one axis that starts at an index from zero.</summary>
    public Value Slice(int axis, Atom start, Atom length, IrBuilder ir) =>
        Rearranged(Type, Replace(Sizes, axis, length), indexes => Replace(indexes, axis, ir.Add(indexes[axis], start)));

    public static Atom[] Replace(Atom[] atoms, int position, Atom replacement) =>
        [.. atoms[..position], replacement, .. atoms[(position + 1)..]];
}
