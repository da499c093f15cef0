using Antlr4.Runtime;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;
using static Sdgm.Compiler.Syntax.Generated.SdgmParser;

namespace Sdgm.Compiler.Syntax;

/// <summary>Turns ANTLR's parse tree into the syntax tree. This file holds blocks, functions and statements.</summary>
internal sealed partial class TreeBuilder(DiagnosticBag diagnostics)
{
    public ProgramSyntax Program(ProgramContext context)
    {
        Dictionary<BlockKind, IReadOnlyList<Statement>> blocks = [];
        foreach (BlockContext block in context.block())
        {
            string name = string.Join(' ', block.blockName().children.Select(word => word.GetText()));
            BlockKind kind = Enum.GetValues<BlockKind>().First(candidate => ProgramSyntax.NameOf(candidate) == name);
            if (blocks.Keys.Any(earlier => earlier >= kind))
                diagnostics.BlockOutOfOrder(SpanOf(block.blockName()), name);
            blocks[kind] = [.. block.statement().SelectMany(Statements)];
        }

        FunctionContext[] functions = context.functionsBlock()?.function() ?? [];
        return new([.. functions.Select(Function)], blocks);
    }

    public FunctionDefinition Function(FunctionContext context)
    {
        IToken name = context.IDENTIFIER().Symbol;
        StanType result = context.unsizedType() is { } type ? Type(type) : StanType.Void;
        Parameter[] parameters = [.. context.parameter().Select(Parameter)];
        Block? body = context.body() is { } statements ? Body(statements) : null;
        return new(name.Span(), name.Text, result, parameters, body);
    }

    private static TextSpan SpanOf(ParserRuleContext context) => context.Start.Span().To(context.Stop.Span());

    private Parameter Parameter(ParameterContext context)
    {
        IToken name = context.IDENTIFIER().Symbol;
        return new(name.Span(), name.Text, Type(context.unsizedType()), IsData: context.Start.Text == "data");
    }

    private Block Body(BodyContext context) => new(SpanOf(context), [.. context.statement().SelectMany(Statements)]);

    /// <summary>The body of a branch or loop is a scope, with or without braces.</summary>
    private Block Scoped(StatementContext context) =>
        context is NestedContext nested ? Body(nested.body()) : new(SpanOf(context), [.. Statements(context)]);

    private IEnumerable<Statement> Statements(StatementContext context) =>
        context switch
        {
            DeclarationContext declaration => Declarations(declaration),
            NestedContext nested => [Body(nested.body())],
            ProfileContext profile => [Body(profile.body())],
            IfContext branch => [If(branch)],
            ForContext loop => [For(loop)],
            WhileContext loop => [While(loop)],
            JumpContext jump => [new Jump(jump.word.Span(), IsBreak: jump.word.Text == "break")],
            ReturnContext exit => [new Return(SpanOf(exit), Optional(exit.expression()))],
            SimpleContext simple => [Simple(simple)],
            _ => [],
        };

    private IfStatement If(IfContext context)
    {
        Expression condition = Expression(context.expression());
        Block then = Scoped(context.statement(0));
        Block? otherwise = context.statement(1) is { } other ? Scoped(other) : null;
        return new(SpanOf(context), condition, then, otherwise);
    }

    private ForStatement For(ForContext context)
    {
        IToken variable = context.IDENTIFIER().Symbol;
        Expression first = Expression(context.expression(0));
        Expression? last = Optional(context.expression(1));
        return new(variable.Span(), variable.Text, first, last, Scoped(context.statement()));
    }

    private WhileStatement While(WhileContext context) =>
        new(SpanOf(context), Expression(context.expression()), Scoped(context.statement()));

    /// <summary>A statement that starts with an expression.</summary>
    private Statement Simple(SimpleContext context)
    {
        TextSpan span = SpanOf(context);
        Expression left = Expression(context.expression(0));
        if (context.distribution() is { } distribution)
            return Sampling(span, left, distribution);
        if (context.op is { } op)
            return Assignment(span, left, op, Expression(context.expression(1)));
        return CallAsStatement(span, left);
    }

    private Statement Assignment(TextSpan span, Expression left, IToken op, Expression right)
    {
        NoteArrow(op);
        if (op.Type != COMPOUND)
            return new Assignment(span, left, right, IsCompound: false);
        if (left is NameExpression { Name: "target" } && op.Text == "+=")
            return new Increment(span, right);
        return new Assignment(span, left, Binary(op.Text.TrimEnd('='), left, right), IsCompound: true);
    }

    private Statement CallAsStatement(TextSpan span, Expression expression)
    {
        switch (expression)
        {
            case Call { Name: "print" } call:
                return new Message(span, MessageKind.Print, call.Arguments);
            case Call { Name: "reject" } call:
                return new Message(span, MessageKind.Reject, call.Arguments);
            case Call { Name: "fatal_error" } call:
                return new Message(span, MessageKind.FatalError, call.Arguments);
            case Call { Name: "increment_log_prob", Arguments: [var value] } call:
                diagnostics.OlderSyntax(call.Span, "'increment_log_prob(x)'", "'target += x'");
                return new Increment(span, value);
            case Call { Operator: null } call:
                return new CallStatement(span, call);
            default:
                diagnostics.UselessExpression(expression.Span);
                return new Block(span, []);
        }
    }

    private Sampling Sampling(TextSpan span, Expression outcome, DistributionContext context)
    {
        Expression[] arguments = [outcome, .. List(context.list())];
        var density = new Call(SpanOf(context), context.IDENTIFIER().GetText(), arguments, HasBar: true);
        if (context.truncation() is not { } limits)
            return new(span, density, null);

        IToken letter = limits.Start;
        if (letter.Text != "T")
            diagnostics.Unexpected(letter.Span(), $"'{letter.Text}'", "';' or a truncation 'T[lower, upper]'");
        return new(span, density, new(SpanOf(limits), Optional(limits.lower), Optional(limits.upper)));
    }

    private void NoteArrow(IToken? op)
    {
        if (op?.Type == ARROW)
            diagnostics.OlderSyntax(op.Span(), "'<-'", "'='");
    }
}
