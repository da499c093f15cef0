using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Syntax;

internal abstract record Statement(TextSpan Span);

internal abstract record Declaration(
    TextSpan Span,
    string Name,
    IReadOnlyList<Expression> ArraySizes,
    Expression? Value
) : Statement(Span)
{
    public abstract StanType Type { get; }
}

internal sealed record PlainDeclaration(
    TextSpan Span,
    string Name,
    DeclaredKind Kind,
    IReadOnlyList<Expression> ArraySizes,
    IReadOnlyList<Expression> KindSizes,
    Bounds Bounds,
    Expression? Value
) : Declaration(Span, Name, ArraySizes, Value)
{
    public override StanType Type => new(Kind.Base, ArraySizes.Count);
}

/// <summary>The members have names such as <c>x[].2</c>, and no values.</summary>
internal sealed record TupleDeclaration(
    TextSpan Span,
    string Name,
    IReadOnlyList<Expression> ArraySizes,
    IReadOnlyList<Declaration> Members,
    Expression? Value
) : Declaration(Span, Name, ArraySizes, Value)
{
    public override StanType Type => StanType.Tuple(Members.Select(member => member.Type)).InArray(ArraySizes.Count);
}

/// <summary>What stands in angle brackets after a type.</summary>
internal sealed record Bounds(
    Expression? Lower = null,
    Expression? Upper = null,
    Expression? Offset = null,
    Expression? Multiplier = null
)
{
    public bool Any => (Lower ?? Upper ?? Offset ?? Multiplier) is not null;
}

/// <summary>In a compound assignment, the value is the whole operation, with the target as its first operand.</summary>
internal sealed record Assignment(TextSpan Span, Expression Target, Expression Value, bool IsCompound)
    : Statement(Span);

internal sealed record Increment(TextSpan Span, Expression Value) : Statement(Span);

/// <summary>The checker turns this into increments.</summary>
internal sealed record Sampling(TextSpan Span, Call Density, Truncation? Truncation) : Statement(Span);

internal sealed record Truncation(TextSpan Span, Expression? Lower, Expression? Upper);

internal sealed record CallStatement(TextSpan Span, Call Call) : Statement(Span);

internal enum MessageKind
{
    Print,
    Reject,
    FatalError,
}

internal sealed record Message(TextSpan Span, MessageKind Kind, IReadOnlyList<Expression> Parts) : Statement(Span);

internal sealed record Block(TextSpan Span, IReadOnlyList<Statement> Statements) : Statement(Span);

internal sealed record IfStatement(TextSpan Span, Expression Condition, Statement Then, Statement? Else)
    : Statement(Span);

/// <summary>Without <paramref name="Last"/>, a loop over the elements of <paramref name="First"/>.</summary>
internal sealed record ForStatement(TextSpan Span, string Name, Expression First, Expression? Last, Statement Body)
    : Statement(Span);

internal sealed record WhileStatement(TextSpan Span, Expression Condition, Statement Body) : Statement(Span);

internal sealed record Jump(TextSpan Span, bool IsBreak) : Statement(Span);

internal sealed record Return(TextSpan Span, Expression? Value) : Statement(Span);
