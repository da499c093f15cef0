using System.Diagnostics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Semantics;

internal sealed partial class Checker
{
    /// <summary>The type that is left of another after indexing.</summary>
    // How many indexes the expression in hand stands inside.
    private int openIndexes;

    private static StanType IndexedType(StanType type, CheckedSubscript[] subscripts)
    {
        bool IsKept(int axis) => axis >= subscripts.Length || subscripts[axis] is not SingleIndex;

        int rank = Enumerable.Range(0, type.Rank).Count(IsKept);
        BaseType inner = (type.Base, IsKept(type.Rank), IsKept(type.Rank + 1)) switch
        {
            (BaseType.Vector or BaseType.RowVector, false, _) => BaseType.Real,
            (BaseType.Matrix, true, false) => BaseType.Vector,
            (BaseType.Matrix, false, true) => BaseType.RowVector,
            (BaseType.Matrix, false, false) => BaseType.Real,
            _ => type.Base,
        };
        return type with { Base = inner, Rank = rank };
    }

    private CheckedExpression Check(Expression expression)
    {
        CheckedExpression result = expression switch
        {
            NumberLiteral number => new CheckedNumber(
                number.Span,
                number.IsInteger ? StanType.Int : StanType.Real,
                number.Value
            ),
            NameExpression name => Check(name),
            Call call => CheckCall(call),
            Logical logical => new CheckedLogical(
                logical.Span,
                logical.IsAnd,
                CheckCondition(logical.Left),
                CheckCondition(logical.Right)
            ),
            Conditional choice => Check(choice),
            Indexed indexed => Check(indexed),
            ContainerLiteral literal => Check(literal),
            TupleLiteral tuple => Check(tuple),
            Projection member => Check(member),
            StringLiteral text => RefuseText(text),
            _ => throw new UnreachableException(),
        };
        if (result.Type != StanType.Void)
            return result;

        diagnostics.WrongType(result.Span, "an expression", "a value", result.Type);
        return new CheckedError(result.Span);
    }

    private CheckedError RefuseText(StringLiteral text)
    {
        diagnostics.OnlyAllowedIn(text.Span, "a string", "in print, reject and fatal_error");
        return new(text.Span);
    }

    private CheckedExpression Expect(Expression expression, string what, string expected, Func<StanType, bool> fits)
    {
        CheckedExpression result = Check(expression);
        if (result.Type.IsError || fits(result.Type))
            return result;

        diagnostics.WrongType(result.Span, what, expected, result.Type);
        return new CheckedError(result.Span);
    }

    private CheckedExpression CheckInt(Expression expression, string what) =>
        Expect(expression, what, "int", type => type == StanType.Int);

    private CheckedExpression CheckCondition(Expression expression)
    {
        CheckedExpression condition = Expect(expression, "a condition", "int", type => type.IsScalar);
        if (condition.Type == StanType.Real)
            StanRefuses(condition.Span, "a condition must be an int, so compare a real with zero");
        return condition;
    }

    private CheckedExpression Check(NameExpression name)
    {
        if (!visible.TryGetValue(name.Name, out Symbol? symbol))
        {
            diagnostics.UnknownVariable(name.Span, name.Name, Spelling.Nearest(name.Name, visible.Keys));
            return new CheckedError(name.Span);
        }

        if (isInSizeOfBlockVariable && symbol.Block > BlockKind.TransformedData)
            diagnostics.SizeNotData(name.Span, name.Name);
        return Mention(name.Span, symbol);
    }

    private CheckedConditional Check(Conditional choice)
    {
        CheckedExpression condition = CheckCondition(choice.Condition);
        CheckedExpression whenTrue = Check(choice.WhenTrue);
        CheckedExpression whenFalse = Check(choice.WhenFalse);
        StanType type = CommonType([whenTrue, whenFalse], "the two results of '?'");
        return new(choice.Span, type, condition, whenTrue, whenFalse);
    }

    private StanType CommonType(CheckedExpression[] expressions, string what)
    {
        if (expressions.Any(expression => expression.Type.IsError))
            return StanType.Error;

        StanType first = expressions[0].Type;
        StanType common = first;
        foreach (CheckedExpression expression in expressions)
        {
            if (common.CommonWith(expression.Type) is not { } wider)
            {
                diagnostics.MixedTypes(expression.Span, what, first, expression.Type);
                return StanType.Error;
            }

            common = wider;
        }

        return common;
    }

    private CheckedExpression Check(ContainerLiteral literal)
    {
        Func<Expression, CheckedExpression> checkElement = literal.IsArray ? Check : CheckElementInBrackets;
        CheckedExpression[] elements = [.. literal.Elements.Select(checkElement)];
        StanType element = elements.Length == 0 ? StanType.Real : CommonType(elements, "the elements");
        if (element.IsError)
            return new CheckedError(literal.Span);
        if (literal.IsArray)
            return new CheckedLiteral(literal.Span, element.InArray(), elements);
        return new CheckedLiteral(literal.Span, element.IsScalar ? StanType.RowVector : StanType.Matrix, elements);
    }

    private CheckedExpression CheckElementInBrackets(Expression element) =>
        Expect(element, "an element in brackets", "real or row_vector", type =>
            type.IsScalar || type == StanType.RowVector
        );

    private CheckedExpression Check(Indexed indexed)
    {
        CheckedExpression target = Check(indexed.Target);
        openIndexes++;
        CheckedSubscript[] subscripts = [.. indexed.Subscripts.Select(Check)];
        openIndexes--;
        if (target.Type.IsError)
            return new CheckedError(indexed.Span);
        if (subscripts.Length > target.Type.Axes)
        {
            diagnostics.TooManyIndexes(indexed.Span, target.Type);
            return new CheckedError(indexed.Span);
        }

        if (subscripts.SelectMany(subscript => subscript.Parts).Any(part => part.Type.IsError))
            return new CheckedError(indexed.Span);
        return new CheckedIndexed(indexed.Span, IndexedType(target.Type, subscripts), target, subscripts);
    }

    private CheckedSubscript Check(Subscript subscript)
    {
        if (subscript.IsRange)
        {
            CheckedExpression? first = subscript.First is null
                ? null
                : CheckInt(subscript.First, "the start of a range");
            CheckedExpression? last = subscript.Last is null ? null : CheckInt(subscript.Last, "the end of a range");
            return new RangeIndex(first, last);
        }

        CheckedExpression index = Expect(subscript.First!, "an index", "int or array[] int", type =>
            type == StanType.Int || type == StanType.Ints
        );
        return index.Type.IsScalar ? new SingleIndex(index) : new MultipleIndex(index);
    }
}
