using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Syntax;

// The parser leaves the settable properties alone. The checker returns a copy of the tree with them filled in.

internal abstract record Expression(TextSpan Span)
{
    public StanType Type { get; init; }
}

internal sealed record NumberLiteral(TextSpan Span, double Value, bool IsInteger) : Expression(Span);

internal sealed record StringLiteral(TextSpan Span, string Value) : Expression(Span);

internal sealed record NameExpression(TextSpan Span, string Name) : Expression(Span)
{
    public Symbol? Symbol { get; init; }
}

/// <summary>A call of a function, or an operator as a call of the function that Stan names it by.</summary>
internal sealed record Call(
    TextSpan Span,
    string Name,
    IReadOnlyList<Expression> Arguments,
    string? Operator = null,
    bool HasBar = false
) : Expression(Span)
{
    public Overload? Overload { get; init; }
}

/// <summary>The operators that may skip their right side.</summary>
internal sealed record Logical(TextSpan Span, bool IsAnd, Expression Left, Expression Right) : Expression(Span);

internal sealed record Conditional(TextSpan Span, Expression Condition, Expression WhenTrue, Expression WhenFalse)
    : Expression(Span);

internal sealed record Indexed(TextSpan Span, Expression Target, IReadOnlyList<Subscript> Subscripts)
    : Expression(Span);

/// <summary>A range, either end of which may be left out, or else the int or array of ints in <paramref name="First"/>.</summary>
internal sealed record Subscript(Expression? First, Expression? Last, bool IsRange)
{
    public bool KeepsAxis => IsRange || !First!.Type.IsScalar;
}

/// <summary>An array in braces, or a row vector or matrix in brackets.</summary>
internal sealed record ContainerLiteral(TextSpan Span, bool IsArray, IReadOnlyList<Expression> Elements)
    : Expression(Span);
