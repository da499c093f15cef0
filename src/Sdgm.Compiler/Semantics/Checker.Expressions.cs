using System.Diagnostics;
using Sdgm.Compiler.Syntax;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Semantics;

internal sealed partial class Checker
{
    private Expression Check(Expression expression)
    {
        Expression result = expression switch
        {
            NumberLiteral number => number with { Type = number.IsInteger ? StanType.Int : StanType.Real },
            NameExpression name => Check(name),
            Call call => CheckCall(call),
            Logical logical => logical with
            {
                Left = CheckCondition(logical.Left),
                Right = CheckCondition(logical.Right),
                Type = StanType.Int,
            },
            Conditional choice => Check(choice),
            Indexed indexed => Check(indexed),
            ContainerLiteral literal => Check(literal),
            StringLiteral => expression,
            _ => throw new UnreachableException(),
        };
        if (result is StringLiteral)
            diagnostics.OnlyAllowedIn(result.Span, "a string", "in print, reject and fatal_error");
        if (result.Type != StanType.Void)
            return result;
        diagnostics.WrongType(result.Span, "an expression", "a value", result.Type);
        return result with { Type = StanType.Error };
    }

    private Expression Expect(Expression expression, string what, string expected, Func<StanType, bool> fits)
    {
        Expression result = Check(expression);
        if (result.Type.IsError || fits(result.Type))
            return result;
        diagnostics.WrongType(result.Span, what, expected, result.Type);
        return result with { Type = StanType.Error };
    }

    private Expression CheckInt(Expression expression, string what) =>
        Expect(expression, what, "int", type => type == StanType.Int);

    private Expression CheckCondition(Expression expression) =>
        Expect(expression, "a condition", "int", type => type.IsScalar);

    private NameExpression Check(NameExpression name)
    {
        if (!visible.TryGetValue(name.Name, out Symbol? symbol))
        {
            diagnostics.UnknownVariable(name.Span, name.Name, Spelling.Nearest(name.Name, visible.Keys));
            return name;
        }

        if (onlyDataAllowed && symbol.Block > BlockKind.TransformedData)
            diagnostics.SizeNotData(name.Span, name.Name);
        return name with { Symbol = symbol, Type = symbol.Type };
    }

    private Conditional Check(Conditional choice)
    {
        Expression condition = CheckCondition(choice.Condition),
            whenTrue = Check(choice.WhenTrue),
            whenFalse = Check(choice.WhenFalse);
        return new(choice.Span, condition, whenTrue, whenFalse)
        {
            Type = CommonType([whenTrue, whenFalse], "the two results of '?'"),
        };
    }

    private StanType CommonType(Expression[] expressions, string what)
    {
        if (expressions.Any(expression => expression.Type.IsError))
            return StanType.Error;
        StanType common = expressions.All(expression => expression.Type.HoldsInts)
            ? expressions[0].Type
            : expressions[0].Type.Promoted;
        if (expressions.FirstOrDefault(expression => !common.Accepts(expression.Type)) is not { } odd)
            return common;
        diagnostics.MixedTypes(odd.Span, what, expressions[0].Type, odd.Type);
        return StanType.Error;
    }

    private ContainerLiteral Check(ContainerLiteral literal)
    {
        Expression[] elements =
        [
            .. literal.Elements.Select(element =>
                literal.IsArray
                    ? Check(element)
                    : Expect(element, "an element in brackets", "real or row_vector", type =>
                        type.IsScalar || type == StanType.RowVector
                    )
            ),
        ];
        StanType element = elements.Length == 0 ? StanType.Real : CommonType(elements, "the elements");
        return literal with
        {
            Elements = elements,
            Type =
                element.IsError ? element
                : literal.IsArray ? element.InArray()
                : element.IsScalar ? StanType.RowVector
                : StanType.Matrix,
        };
    }

    private Indexed Check(Indexed indexed)
    {
        Expression target = Check(indexed.Target);
        Subscript[] subscripts = [.. indexed.Subscripts.Select(Check)];
        StanType type = target.Type;
        if (!type.IsError && subscripts.Length > type.Axes)
            diagnostics.TooManyIndexes(indexed.Span, type);
        if (subscripts.Length > type.Axes || subscripts.Any(subscript => subscript.First?.Type.IsError == true))
            return new(indexed.Span, target, subscripts);

        bool Kept(int axis) => axis >= subscripts.Length || subscripts[axis].KeepsAxis;
        BaseType inner = type.Base switch
        {
            BaseType.Vector or BaseType.RowVector => Kept(type.Rank) ? type.Base : BaseType.Real,
            BaseType.Matrix when Kept(type.Rank) => Kept(type.Rank + 1) ? BaseType.Matrix : BaseType.Vector,
            BaseType.Matrix => Kept(type.Rank + 1) ? BaseType.RowVector : BaseType.Real,
            _ => type.Base,
        };
        return new(indexed.Span, target, subscripts) { Type = new(inner, Enumerable.Range(0, type.Rank).Count(Kept)) };
    }

    private Subscript Check(Subscript subscript) =>
        subscript.IsRange
            ? new(
                subscript.First is null ? null : CheckInt(subscript.First, "the start of a range"),
                subscript.Last is null ? null : CheckInt(subscript.Last, "the end of a range"),
                IsRange: true
            )
            : subscript with
            {
                First = Expect(subscript.First!, "an index", "int or array[] int", type =>
                    type == StanType.Int || type == StanType.Ints
                ),
            };
}
