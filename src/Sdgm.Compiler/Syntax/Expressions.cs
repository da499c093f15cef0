using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Syntax;

internal abstract record Expression(TextSpan Span);

internal sealed record NumberLiteral(TextSpan Span, double Value, bool IsInteger) : Expression(Span);

internal sealed record StringLiteral(TextSpan Span, string Value) : Expression(Span);

internal sealed record NameExpression(TextSpan Span, string Name) : Expression(Span);

/// <summary>A call of a function, or an operator as a call of the function that Stan names it by.</summary>
internal sealed record Call(
    TextSpan Span,
    string Name,
    IReadOnlyList<Expression> Arguments,
    string? Operator = null,
    bool HasBar = false
) : Expression(Span);

/// <summary>The operators that may skip their right side.</summary>
internal sealed record Logical(TextSpan Span, bool IsAnd, Expression Left, Expression Right) : Expression(Span);

internal sealed record Conditional(TextSpan Span, Expression Condition, Expression WhenTrue, Expression WhenFalse)
    : Expression(Span);

internal sealed record Indexed(TextSpan Span, Expression Target, IReadOnlyList<Subscript> Subscripts)
    : Expression(Span);

/// <summary>A range, either end of which may be left out, or else one int or array of ints in First.</summary>
internal sealed record Subscript(Expression? First, Expression? Last, bool IsRange);

internal sealed record TupleLiteral(TextSpan Span, IReadOnlyList<Expression> Members) : Expression(Span);

/// <summary>One member of a tuple, counted from one.</summary>
internal sealed record Projection(TextSpan Span, Expression Tuple, double Member) : Expression(Span);

/// <summary>An array in braces, or a row vector or matrix in brackets.</summary>
internal sealed record ContainerLiteral(TextSpan Span, bool IsArray, IReadOnlyList<Expression> Elements)
    : Expression(Span);
