namespace Sdgm.Tests.Oracle;

/// <summary>How an evaluation ends.</summary>
internal enum Outcome
{
    Finished,
    Rejected,
    Failed,
}

internal sealed class StoppedException(Outcome outcome) : Exception
{
    public Outcome Outcome { get; } = outcome;

    public static void FailUnless(bool holds)
    {
        if (!holds)
            throw new StoppedException(Outcome.Failed);
    }

    public static void RejectUnless(bool holds)
    {
        if (!holds)
            throw new StoppedException(Outcome.Rejected);
    }
}

/// <summary>Any value of the language, with its elements row-major. It is never changed once it is made.</summary>
internal sealed record Tensor(int[] Sizes, Dual[] Elements)
{
    // The random programs ask only for tiny containers, and for ones past the compiler's limit.
    private const int MaxElements = 1_000_000;

    public Dual Scalar => Elements.Single();

    public bool IsScalar => Sizes.Length == 0;

    public static implicit operator Tensor(Dual scalar) => new([], [scalar]);

    public static Tensor Sequence(IEnumerable<Dual> elements)
    {
        Dual[] all = [.. elements];
        return new([all.Length], all);
    }

    public static Tensor Filled(int[] sizes, Dual element)
    {
        double length = sizes.Aggregate(1.0, (product, size) => product * size);
        StoppedException.FailUnless(sizes.All(size => size >= 0) && length <= MaxElements);
        return new(sizes, [.. Enumerable.Repeat(element, (int)length)]);
    }

    /// <summary>Applies a function to matching elements. A scalar goes with every element.</summary>
    public static Tensor Map(Tensor[] operands, Func<Dual[], Dual> function)
    {
        Tensor shape = operands.FirstOrDefault(operand => !operand.IsScalar) ?? operands[0];
        StoppedException.FailUnless(operands.All(operand => operand.IsScalar || operand.HasSizesOf(shape)));
        Dual[] At(int i) => [.. operands.Select(operand => operand.Elements[operand.IsScalar ? 0 : i])];
        return new(shape.Sizes, [.. Enumerable.Range(0, shape.Elements.Length).Select(i => function(At(i)))]);
    }

    public bool HasSizesOf(Tensor other) => Sizes.SequenceEqual(other.Sizes);

    /// <summary>The same sizes, with each element's position in its place.</summary>
    public Tensor Positions() => new(Sizes, [.. Enumerable.Range(0, Elements.Length).Select(i => (Dual)i)]);

    /// <summary>The elements at some indexes, from one, of each axis.</summary>
    public Tensor Pick(int[][] indexes)
    {
        IEnumerable<int> positions = [0];
        foreach ((int[] ofAxis, int size) in indexes.Zip(Sizes))
        {
            StoppedException.FailUnless(ofAxis.All(index => index >= 1 && index <= size));
            positions = positions.SelectMany(outer => ofAxis.Select(index => outer * size + index - 1));
        }

        return new([.. indexes.Select(ofAxis => ofAxis.Length)], [.. positions.Select(position => Elements[position])]);
    }

    /// <summary>The indexes from one to another, which must lie inside an axis unless there are none.</summary>
    public int[] Range(int axis, long first, long last)
    {
        if (last < first)
            return [];
        StoppedException.FailUnless(first >= 1 && last <= Sizes[axis]);
        return [.. Enumerable.Range((int)first, (int)(last - first + 1))];
    }

    /// <summary>A vector is its own transpose.</summary>
    public Tensor Transposed()
    {
        if (Sizes is not [var rows, var columns])
            return this;
        return new(
            [columns, rows],
            [.. Enumerable.Range(0, rows * columns).Select(i => Elements[i % rows * columns + i / rows])]
        );
    }
}
