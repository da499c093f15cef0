using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lints;

/// <summary>An expression at one place in the program, after the user's functions have been inlined.</summary>
internal class Node(CheckedExpression source, Context context, Node[] operands)
{
    public TextSpan Span => source.Span;

    public StanType Type => source.Type;

    public Context Context { get; } = context;

    public Node[] Operands { get; } = operands;

    /// <summary>The nodes that use its value.</summary>
    public List<Node> Consumers { get; } = [];

    /// <summary>Whether a statement uses its value directly.</summary>
    public bool IsRoot { get; set; }

    public Dependence Dependence { get; set; }

    /// <summary>The variable that is left when all indexing is taken off, if it is one.</summary>
    public virtual Variable? Indexed => null;

    /// <summary>Its dependence, from what is known so far of its operands and of the variables.</summary>
    public virtual Dependence FindDependence() => Dependence.Of(Operands);

    /// <summary>Whether two nodes are written alike, and so have one value where both are in reach.</summary>
    public bool IsSameAs(Node other) =>
        this == other
        || (
            IsLike(other)
            && Operands.Length == other.Operands.Length
            && Operands.Zip(other.Operands, (mine, theirs) => mine.IsSameAs(theirs)).All(isSame => isSame)
        );

    protected virtual bool IsLike(Node other) => false;
}

internal sealed class Number(CheckedNumber source, Context context) : Node(source, context, [])
{
    public double Value { get; } = source.Value;

    protected override bool IsLike(Node other) => other is Number number && number.Value == Value;
}

/// <summary>A read of a variable. Of its definitions, so many come earlier in the text.</summary>
internal class Read(CheckedExpression source, Context context, Variable variable) : Node(source, context, [])
{
    public Variable Variable { get; } = variable;

    public int EarlierDefinitions { get; } = variable.Definitions.Count;

    public override Variable Indexed => Variable;

    public override Dependence FindDependence() => Variable.Dependence;

    protected override bool IsLike(Node other) =>
        other is Read read && read.Variable == Variable && Variable.Definitions.Count <= 1;
}

/// <summary>A call of a user's function, as a read of the variable that its returns define.</summary>
internal sealed class InlinedCall(CheckedCall source, Context context, Variable result, Node[] arguments)
    : Read(source, context, result)
{
    public string Name { get; } = source.Name;

    public Node[] Arguments { get; } = arguments;
}

/// <summary>Indexing. The first operand is the container.</summary>
internal sealed class Selection(CheckedIndexed source, Context context, Node[] operands)
    : Node(source, context, operands)
{
    /// <summary>Which subscripts are ranges, and which ends those have.</summary>
    public string Form { get; } = string.Join(',', source.Subscripts.Select(FormOf));

    public bool HasRange { get; } = source.Subscripts.Any(subscript => subscript is RangeIndex);

    public override Variable? Indexed => Operands[0].Indexed;

    public override Dependence FindDependence()
    {
        Dependence container = Operands[0].Dependence;
        bool isFixedElement = Type.IsScalar && Operands.Skip(1).All(index => index is Number);
        if (isFixedElement && container.Has(Inputs.DataContainer))
            container = container with { Inputs = (container.Inputs & ~Inputs.DataContainer) | Inputs.DataScalar };
        return container | Dependence.Of(Operands.Skip(1)).AsIndex;
    }

    protected override bool IsLike(Node other) => other is Selection selection && selection.Form == Form;

    private static string FormOf(CheckedSubscript subscript) =>
        subscript is RangeIndex range ? $"{range.First is null}:{range.Last is null}" : "";
}

/// <summary>A call of the library, or an operator.</summary>
internal sealed class Application(CheckedCall source, Context context, Node[] operands)
    : Node(source, context, operands)
{
    public Signature Signature { get; } = source.Signature;

    public string Name => Signature.Name;

    public bool IsDensity => Distributions.IsDensity(Name);

    /// <summary>Whether it is the term that a truncation adds. Its first operands are those of the density.</summary>
    public bool IsTruncation => Name == "lib_truncation";

    /// <summary>Whether its first operand is the outcome of a distribution.</summary>
    public bool HasOutcome => Distributions.TakesBar(Name) || IsTruncation;

    /// <summary>What the user calls it: a distribution goes by its family.</summary>
    public string Title => Distributions.TakesBar(Name) ? Distributions.FamilyOf(Name) : Name;

    public override Dependence FindDependence() =>
        base.FindDependence() | Dependence.Of(HasOutcome ? Inputs.Density : Inputs.None);

    protected override bool IsLike(Node other) => other is Application call && call.Signature == Signature;
}

/// <summary>A size of a container, which does not use the values in it.</summary>
internal sealed class Extent(CheckedCall source, Context context, Node container) : Node(source, context, [])
{
    public string Name { get; } = source.Name;

    public Node Container { get; } = container;

    public override Dependence FindDependence() => new(0, Container.Dependence.Loops, Inputs.DataIndex);
}

/// <summary>The operands are a condition, and the results when it holds and when it does not.</summary>
internal sealed class Choice(CheckedConditional source, Context context, Node[] operands)
    : Node(source, context, operands);
