using Antlr4.Runtime;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Text;
using Sdgm.Runtime;
using static Sdgm.Compiler.Syntax.Generated.SdgmParser;

namespace Sdgm.Compiler.Syntax;

/// <summary>Turns ANTLR's parse tree into the syntax tree.</summary>
internal sealed partial class TreeBuilder(DiagnosticBag diagnostics)
{
    private static readonly string[] BoundNames = ["lower", "upper", "offset", "multiplier"];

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

        return new([.. context.functionsBlock()?.function().Select(Function) ?? []], blocks);
    }

    public FunctionDefinition Function(FunctionContext context) =>
        new(
            context.IDENTIFIER().Symbol.Span(),
            context.IDENTIFIER().GetText(),
            context.unsizedType() is { } result ? Type(result) : StanType.Void,
            [
                .. context
                    .parameter()
                    .Select(parameter => new Parameter(
                        parameter.IDENTIFIER().Symbol.Span(),
                        parameter.IDENTIFIER().GetText(),
                        Type(parameter.unsizedType())
                    )),
            ],
            context.body() is { } body ? Body(body) : null
        );

    private static TextSpan SpanOf(ParserRuleContext context) => context.Start.Span().To(context.Stop.Span());

    private StanType Type(UnsizedTypeContext context)
    {
        var kind = DeclaredKind.Named(context.TYPE().GetText());
        if (kind.IsConstrained)
            diagnostics.CannotBeConstrained(SpanOf(context), "a function's argument or result");
        if (context.oldRank is not null)
            diagnostics.OlderSyntax(SpanOf(context), "'real[] x'", "'array[] real x'");
        return new(kind.Base, context.rank().Sum(rank => rank.ChildCount - 1));
    }

    private Block Body(BodyContext context) => new(SpanOf(context), [.. context.statement().SelectMany(Statements)]);

    private Block Scoped(StatementContext context) =>
        context is NestedContext nested ? Body(nested.body()) : new(SpanOf(context), [.. Statements(context)]);

    private IEnumerable<Statement> Statements(StatementContext context) =>
        context switch
        {
            DeclarationContext declaration => Declarations(declaration),
            NestedContext nested => [Body(nested.body())],
            ProfileContext profile => [Body(profile.body())],
            IfContext branch =>
            [
                new IfStatement(
                    SpanOf(branch),
                    Expression(branch.expression()),
                    Scoped(branch.statement(0)),
                    branch.statement(1) is { } other ? Scoped(other) : null
                ),
            ],
            ForContext loop =>
            [
                new ForStatement(
                    loop.IDENTIFIER().Symbol.Span(),
                    loop.IDENTIFIER().GetText(),
                    Expression(loop.expression(0)),
                    Optional(loop.expression(1)),
                    Scoped(loop.statement())
                ),
            ],
            WhileContext loop =>
            [
                new WhileStatement(SpanOf(loop), Expression(loop.expression()), Scoped(loop.statement())),
            ],
            JumpContext jump => [new Jump(jump.word.Span(), jump.word.Text == "break")],
            ReturnContext exit => [new Return(SpanOf(exit), Optional(exit.expression()))],
            SimpleContext simple => [Simple(simple)],
            _ => [],
        };

    private Statement Simple(SimpleContext context)
    {
        TextSpan span = SpanOf(context);
        Expression left = Expression(context.expression(0));
        if (context.distribution() is { } distribution)
            return Sampling(span, left, distribution);
        if (context.op is { } op)
        {
            Expression right = Expression(context.expression(1));
            NoteArrow(op);
            if (op.Type != COMPOUND)
                return new Assignment(span, left, right, IsCompound: false);
            return left is NameExpression { Name: "target" } && op.Text == "+="
                ? new Increment(span, right)
                : new Assignment(span, left, Binary(op.Text[..^1], left, right), IsCompound: true);
        }

        switch (left)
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
                diagnostics.UselessExpression(left.Span);
                return new Block(span, []);
        }
    }

    private Sampling Sampling(TextSpan span, Expression outcome, DistributionContext context)
    {
        var density = new Call(
            SpanOf(context),
            context.IDENTIFIER().GetText(),
            [outcome, .. List(context.list())],
            HasBar: true
        );
        if (context.truncation() is not { } limits)
            return new(span, density, null);
        if (limits.IDENTIFIER().GetText() != "T")
            diagnostics.Unexpected(
                limits.Start.Span(),
                $"'{limits.Start.Text}'",
                "';' or a truncation 'T[lower, upper]'"
            );
        return new(span, density, new(SpanOf(limits), Optional(limits.lower), Optional(limits.upper)));
    }

    private List<Statement> Declarations(DeclarationContext context)
    {
        var kind = DeclaredKind.Named(context.TYPE().GetText());
        Expression[] kindSizes = Sizes(context.typeSizes);
        if (kindSizes.Length != kind.SizeCount && !(kind.SecondSizeIsOptional && kindSizes.Length == 1))
            diagnostics.WrongSizeCount(context.TYPE().Symbol.Span(), kind.Name, kind.SizeCount);
        Bounds bounds = Bounds(context.bounds(), kind);
        return
        [
            .. context
                .declarator()
                .Select(declarator =>
                {
                    if (declarator.sizes() is not null)
                        diagnostics.OlderSyntax(SpanOf(declarator.sizes()), "'real y[N]'", "'array[N] real y'");
                    NoteArrow(declarator.op);
                    Expression[] arraySizes = [.. Sizes(declarator.sizes()), .. Sizes(context.arraySizes)];
                    return new Declaration(
                        declarator.Start.Span(),
                        declarator.Start.Text,
                        kind,
                        arraySizes,
                        kindSizes,
                        bounds,
                        Optional(declarator.expression())
                    );
                }),
        ];
    }

    private Bounds Bounds(BoundsContext? context, DeclaredKind kind)
    {
        if (context is null)
            return new();
        var given = new Expression?[BoundNames.Length];
        foreach (BoundContext bound in context.bound())
        {
            int slot = Array.IndexOf(BoundNames, bound.Start.Text);
            if (slot < 0 || given.Where((other, i) => other is not null && (i == slot || i / 2 != slot / 2)).Any())
                diagnostics.BadBound(
                    bound.Start.Span(),
                    bound.Start.Text,
                    Spelling.Nearest(bound.Start.Text, BoundNames)
                );
            else
                given[slot] = Term(bound.term());
        }

        if (kind.IsConstrained || (kind.Base == BaseType.Int && (given[2] ?? given[3]) is not null))
            diagnostics.CannotBeConstrained(SpanOf(context), kind.Name);
        return new(given[0], given[1], given[2], given[3]);
    }

    private Expression[] Sizes(SizesContext? context) => [.. context?.expression().Select(Expression) ?? []];

    private void NoteArrow(IToken? op)
    {
        if (op?.Type == ARROW)
            diagnostics.OlderSyntax(op.Span(), "'<-'", "'='");
    }
}
