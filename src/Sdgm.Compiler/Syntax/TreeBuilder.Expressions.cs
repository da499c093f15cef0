using System.Diagnostics;
using System.Globalization;
using Antlr4.Runtime;
using Sdgm.Compiler.Text;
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
            "^" or ".^" => "pow",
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

    private Expression Term(TermContext context)
    {
        TextSpan span = SpanOf(context);
        return context switch
        {
            IndexedContext indexed => new Indexed(span, Term(indexed.term()), [.. indexed.index().Select(Subscript)]),
            TransposedContext transposed => new Call(span, "transpose", [Term(transposed.term())], "'"),
            BinaryContext binary => Binary(binary.op.Text, Term(binary.term(0)), Term(binary.term(1))),
            UnaryContext unary => Unary(unary),
            NamedContext { open: null } name => new NameExpression(span, name.Start.Text),
            NamedContext call => Call(call),
            LiteralContext literal => Literal(literal.value),
            ProjectedContext member => Projection(member),
            ParenthesisedContext { comma: null } inner => Expression(inner.expression()) with { Span = span },
            ParenthesisedContext tuple => new TupleLiteral(
                span,
                [Expression(tuple.expression()), .. List(tuple.list())]
            ),
            ArrayLiteralContext array => new ContainerLiteral(span, IsArray: true, List(array.list())),
            RowLiteralContext row => new ContainerLiteral(span, IsArray: false, List(row.list())),
            _ => throw new UnreachableException(),
        };
    }

    private Projection Projection(ProjectedContext context)
    {
        double member = double.Parse(context.Stop.Text.AsSpan(1), CultureInfo.InvariantCulture);
        return new(SpanOf(context), Term(context.term()), member);
    }

    private Call Unary(UnaryContext context)
    {
        string symbol = context.op.Text;
        string function = symbol switch
        {
            "-" => "minus",
            "+" => "plus",
            _ => "logical_negation",
        };
        return new(SpanOf(context), function, [Term(context.term())], symbol);
    }

    private Call Call(NamedContext context)
    {
        Expression[] arguments = context.first is null ? [] : [Expression(context.first), .. List(context.list())];
        return new(SpanOf(context), context.Start.Text, arguments, HasBar: context.bar is not null);
    }

    private Subscript Subscript(IndexContext context)
    {
        bool isRange = context.colon is not null || context.lower is null;
        return new(Optional(context.lower), Optional(context.upper), isRange);
    }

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
