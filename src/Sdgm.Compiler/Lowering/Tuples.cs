using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>Takes work on tuples apart into work on their leaves.</summary>
internal static class Tuples
{
    /// <summary>The types of a value's leaves, with the arrays that they lie in.</summary>
    public static IEnumerable<StanType> Leaves(this StanType type) =>
        type.HoldsTuples ? type.Members.SelectMany(member => member.InArray(type.Rank).Leaves()) : [type];

    /// <summary>A value of any type, from a function of each leaf's type and number.</summary>
    public static Value Assemble(StanType type, Func<StanType, int, Value> leaf)
    {
        int leaves = 0;
        return Part(type);

        Value Part(StanType part) =>
            part.HoldsTuples
                ? Value.Tuple(part.Rank, [.. part.Members.Select(member => Part(member.InArray(part.Rank)))])
                : leaf(part, leaves++);
    }

    /// <summary>What one leaf of an operation takes from an operand. One that holds no tuples is shared.</summary>
    public static Value Leaf(this Value value, int number) =>
        value.Type.HoldsTuples ? value.Leaves.ElementAt(number) : value;
}
