using System.Diagnostics;
using System.Globalization;
using Antlr4.Runtime;
using static Sdgm.Compiler.Syntax.Generated.SdgmParser;

namespace Sdgm.Compiler.Syntax;

internal sealed partial class TreeBuilder
{
    private static Expression Binary(string symbol, Expression left, Expression right)
    {
        if (symbol is "&&" or "||")
            return new Logical(left.Span.To(right.Span), symbol == "&&", left, right);
        string function = symbol switch
        {
            "+" => "add",
            "-" => "subtract",
            "*" => "multiply",
            "/" => "divide",
            "%" => "modulus",
            "%/%" => "lib_quotient",
            "\\" => "mdivide_left",
            ".*" => "elt_multiply",
            "./" => "elt_divide",
            "^" => "lib_power",
            ".^" => "pow",
            "<" => "logical_lt",
            "<=" => "logical_lte",
            ">" => "logical_gt",
            ">=" => "logical_gte",
            "==" => "logical_eq",
            "!=" => "logical_neq",
            _ => throw new UnreachableException(symbol),
        };
        return new Call(left.Span.To(right.Span), function, [left, right], symbol);
    }

    private Expression? Optional(ExpressionContext? context) => context is null ? null : Expression(context);

    private Expression[] List(ListContext? context) => [.. context?.expression().Select(Expression) ?? []];

    private Expression Expression(ExpressionContext context) =>
        context switch
        {
            PlainContext plain => Term(plain.term()),
            RelationContext relation => Binary(
                relation.op.Text,
                Expression(relation.expression(0)),
                Expression(relation.expression(1))
            ),
            ConditionalContext choice => new Conditional(
                SpanOf(choice),
                Expression(choice.expression(0)),
                Expression(choice.expression(1)),
                Expression(choice.expression(2))
            ),
            _ => throw new UnreachableException(),
        };

    private Expression Term(TermContext context) =>
        context switch
        {
            IndexedContext indexed => new Indexed(
                SpanOf(indexed),
                Term(indexed.term()),
                [.. indexed.index().Select(Subscript)]
            ),
            TransposedContext transposed => new Call(SpanOf(transposed), "transpose", [Term(transposed.term())], "'"),
            BinaryContext binary => Binary(binary.op.Text, Term(binary.term(0)), Term(binary.term(1))),
            UnaryContext unary => new Call(
                SpanOf(unary),
                unary.op.Text switch
                {
                    "-" => "minus",
                    "+" => "plus",
                    _ => "logical_negation",
                },
                [Term(unary.term())],
                unary.op.Text
            ),
            NamedContext { open: null } name => new NameExpression(SpanOf(name), name.Start.Text),
            NamedContext call => new Call(
                SpanOf(call),
                call.Start.Text,
                call.first is null ? [] : [Expression(call.first), .. List(call.list())],
                HasBar: call.bar is not null
            ),
            LiteralContext literal => Literal(literal.value),
            ParenthesisedContext inner => Expression(inner.expression()) with { Span = SpanOf(inner) },
            ArrayLiteralContext array => new ContainerLiteral(SpanOf(array), IsArray: true, List(array.list())),
            RowLiteralContext row => new ContainerLiteral(SpanOf(row), IsArray: false, List(row.list())),
            _ => throw new UnreachableException(),
        };

    private Subscript Subscript(IndexContext context) =>
        new(Optional(context.lower), Optional(context.upper), context.colon is not null || context.lower is null);

    private Expression Literal(IToken token)
    {
        if (token.Type == STRING)
            return new StringLiteral(token.Span(), token.Text[1..^1]);
        double value = double.Parse(
            token.Text.Replace("_", "", StringComparison.Ordinal),
            CultureInfo.InvariantCulture
        );
        if (token.Type == INTEGER && value > int.MaxValue)
            diagnostics.IntegerTooLarge(token.Span());
        return new NumberLiteral(token.Span(), value, token.Type == INTEGER);
    }
}
