using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using Antlr4.Runtime.Misc;
using Sdgm.Compiler.Syntax.Generated;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Syntax;

/// <summary>The generated parser, made to stop at the first error, and before the stack can overflow.</summary>
internal sealed class BoundedParser : SdgmParser
{
    private int depth;

    public BoundedParser(List<IToken> tokens)
        : base(new CommonTokenStream(new ListTokenSource(tokens)))
    {
        RemoveErrorListeners();
        ErrorHandler = new BailErrorStrategy();

        // The grammar needs no full context, and looking for it on nested 'else' takes exponential time.
        Interpreter.PredictionMode = PredictionMode.SLL;
    }

    /// <summary>Null after a failure. Otherwise <paramref name="failedAt"/> is past every token.</summary>
    public static ProgramContext? TryParse(List<IToken> tokens, out int failedAt)
    {
        try
        {
            failedAt = int.MaxValue;
            return new BoundedParser(tokens).program();
        }
        catch (ParseCanceledException cancelled) when (cancelled.InnerException is RecognitionException cause)
        {
            failedAt = Math.Min(cause.OffendingToken.TokenIndex, tokens.Count - 1);
            return null;
        }
    }

    public override void EnterRule(ParserRuleContext localctx, int state, int ruleIndex)
    {
        base.EnterRule(localctx, state, ruleIndex);
        if (ruleIndex == RULE_statement)
            Descend();
    }

    public override void ExitRule()
    {
        if (Context.RuleIndex == RULE_statement)
            depth--;
        base.ExitRule();
    }

    public override void EnterRecursionRule(ParserRuleContext localctx, int state, int ruleIndex, int precedence)
    {
        base.EnterRecursionRule(localctx, state, ruleIndex, precedence);
        if (ruleIndex == RULE_term || localctx.Parent is ExpressionContext)
            Descend();
    }

    public override void UnrollRecursionContexts(ParserRuleContext _parentctx)
    {
        if (Context.RuleIndex == RULE_term || _parentctx is ExpressionContext)
            depth--;
        base.UnrollRecursionContexts(_parentctx);
    }

    private void Descend()
    {
        depth++;
        if (depth > Limits.Nesting)
            throw new TooDeepException(CurrentToken.Span());
    }

    internal sealed class TooDeepException(TextSpan span) : Exception
    {
        public TextSpan Span { get; } = span;
    }
}
