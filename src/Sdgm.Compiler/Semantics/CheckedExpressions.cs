using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>An expression with its type known and its names resolved.</summary>
internal abstract record CheckedExpression(TextSpan Span, StanType Type)
{
    /// <summary>The expressions directly inside it.</summary>
    public virtual IEnumerable<CheckedExpression> Parts => [];

    /// <summary>The variables that an assignment to it may change.</summary>
    public virtual IEnumerable<Symbol> Variables => [];
}

/// <summary>Stands for something that has been reported.</summary>
internal sealed record CheckedError(TextSpan Span) : CheckedExpression(Span, StanType.Error);

internal sealed record CheckedNumber(TextSpan Span, StanType Type, double Value) : CheckedExpression(Span, Type);

/// <summary>A string, which can only be a part of a message.</summary>
internal sealed record CheckedText(TextSpan Span, string Value) : CheckedExpression(Span, StanType.Void);

internal sealed record CheckedVariable(TextSpan Span, Symbol Symbol) : CheckedExpression(Span, Symbol.Type)
{
    public override IEnumerable<Symbol> Variables => [Symbol];
}

/// <summary>A tuple, or an array of tuples as an array for each member.</summary>
internal sealed record CheckedTuple(TextSpan Span, StanType Type, IReadOnlyList<CheckedExpression> Members)
    : CheckedExpression(Span, Type)
{
    public override IEnumerable<CheckedExpression> Parts => Members;

    public override IEnumerable<Symbol> Variables => Members.SelectMany(member => member.Variables);
}

/// <summary>One member of a tuple, counted from zero.</summary>
internal sealed record CheckedProjection(TextSpan Span, CheckedExpression Tuple, int Member)
    : CheckedExpression(Span, Tuple.Type.Members[Member])
{
    public override IEnumerable<CheckedExpression> Parts => [Tuple];

    public override IEnumerable<Symbol> Variables => Tuple.Variables;
}

/// <summary>A call of a function, or an operator as a call of the function that Stan names it by.</summary>
internal sealed record CheckedCall(
    TextSpan Span,
    Overload Overload,
    IReadOnlyList<CheckedExpression> Arguments,
    string? Operator = null
) : CheckedExpression(Span, Overload.Result)
{
    public Signature Signature => Overload.Signature;

    public string Name => Signature.Name;

    public override IEnumerable<CheckedExpression> Parts => Arguments;
}

/// <summary>The operators that may skip their right side.</summary>
internal sealed record CheckedLogical(TextSpan Span, bool IsAnd, CheckedExpression Left, CheckedExpression Right)
    : CheckedExpression(Span, StanType.Int)
{
    public override IEnumerable<CheckedExpression> Parts => [Left, Right];
}

internal sealed record CheckedConditional(
    TextSpan Span,
    StanType Type,
    CheckedExpression Condition,
    CheckedExpression WhenTrue,
    CheckedExpression WhenFalse
) : CheckedExpression(Span, Type)
{
    public override IEnumerable<CheckedExpression> Parts => [Condition, WhenTrue, WhenFalse];
}

internal sealed record CheckedIndexed(
    TextSpan Span,
    StanType Type,
    CheckedExpression Target,
    IReadOnlyList<CheckedSubscript> Subscripts
) : CheckedExpression(Span, Type)
{
    /// <summary>What is left when all indexing is taken off.</summary>
    public CheckedExpression Root => Target is CheckedIndexed inner ? inner.Root : Target;

    public override IEnumerable<Symbol> Variables => Target.Variables;

    public override IEnumerable<CheckedExpression> Parts =>
        [Target, .. Subscripts.SelectMany(subscript => subscript.Parts)];
}

internal abstract record CheckedSubscript
{
    public abstract IEnumerable<CheckedExpression> Parts { get; }
}

/// <summary>One int, which takes its axis away.</summary>
internal sealed record SingleIndex(CheckedExpression Index) : CheckedSubscript
{
    public override IEnumerable<CheckedExpression> Parts => [Index];
}

/// <summary>An array of ints.</summary>
internal sealed record MultipleIndex(CheckedExpression Indexes) : CheckedSubscript
{
    public override IEnumerable<CheckedExpression> Parts => [Indexes];
}

/// <summary>An end that is left out is that of the container.</summary>
internal sealed record RangeIndex(CheckedExpression? First, CheckedExpression? Last) : CheckedSubscript
{
    public override IEnumerable<CheckedExpression> Parts => new[] { First, Last }.OfType<CheckedExpression>();
}

/// <summary>An array in braces, or a row vector or matrix in brackets.</summary>
internal sealed record CheckedLiteral(TextSpan Span, StanType Type, IReadOnlyList<CheckedExpression> Elements)
    : CheckedExpression(Span, Type)
{
    public override IEnumerable<CheckedExpression> Parts => Elements;
}
