using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>A statement that has been checked. Sampling statements have become increments.</summary>
internal abstract record CheckedStatement(TextSpan Span);

/// <summary>There is a size for each axis, except that a square matrix has one for both of its own.</summary>
internal sealed record CheckedDeclaration(
    TextSpan Span,
    Symbol Symbol,
    DeclaredKind Kind,
    IReadOnlyList<CheckedExpression> Sizes,
    CheckedBounds Bounds,
    CheckedExpression? Value
) : CheckedStatement(Span)
{
    public string Name => Symbol.Name;

    public StanType Type => Symbol.Type;
}

internal sealed record CheckedBounds(
    CheckedExpression? Lower,
    CheckedExpression? Upper,
    CheckedExpression? Offset,
    CheckedExpression? Multiplier
)
{
    public bool HasLimits => (Lower ?? Upper) is not null;

    public bool IsAffine => (Offset ?? Multiplier) is not null;
}

/// <summary>In a compound assignment, the value is the whole operation, with the target as its first operand.</summary>
internal sealed record CheckedAssignment(
    TextSpan Span,
    CheckedExpression Target,
    CheckedExpression Value,
    bool IsCompound
) : CheckedStatement(Span);

/// <summary>Adds all the elements of a value to the log density.</summary>
internal sealed record CheckedIncrement(TextSpan Span, CheckedExpression Value, bool IsJacobian = false)
    : CheckedStatement(Span);

internal sealed record CheckedCallStatement(TextSpan Span, CheckedExpression Call) : CheckedStatement(Span);

internal sealed record CheckedMessage(TextSpan Span, MessageKind Kind, IReadOnlyList<CheckedExpression> Parts)
    : CheckedStatement(Span);

internal sealed record CheckedBlock(TextSpan Span, IReadOnlyList<CheckedStatement> Statements) : CheckedStatement(Span);

internal sealed record CheckedIf(
    TextSpan Span,
    CheckedExpression Condition,
    CheckedStatement Then,
    CheckedStatement? Else
) : CheckedStatement(Span);

internal abstract record CheckedLoop(TextSpan Span, CheckedStatement Body) : CheckedStatement(Span);

/// <summary>As in Stan, <paramref name="Last"/> is read again before every turn.</summary>
internal sealed record CheckedRangeLoop(
    TextSpan Span,
    Symbol Symbol,
    CheckedExpression First,
    CheckedExpression Last,
    CheckedStatement Body
) : CheckedLoop(Span, Body);

internal sealed record CheckedEachLoop(TextSpan Span, Symbol Symbol, CheckedExpression Container, CheckedStatement Body)
    : CheckedLoop(Span, Body);

internal sealed record CheckedWhile(TextSpan Span, CheckedExpression Condition, CheckedStatement Body)
    : CheckedLoop(Span, Body);

internal sealed record CheckedJump(TextSpan Span, bool IsBreak) : CheckedStatement(Span);

internal sealed record CheckedReturn(TextSpan Span, CheckedExpression? Value) : CheckedStatement(Span);
