using Antlr4.Runtime;
using Antlr4.Runtime.Atn;
using Antlr4.Runtime.Misc;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax.Generated;
using Sdgm.Compiler.Text;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Syntax;

/// <summary>
/// Parses a program. After an error it mends the tokens and starts again, which finds several errors
/// in a run without the follow-on errors of ANTLR's own recovery.
/// </summary>
internal static class SourceParser
{
    private static readonly string[] OftenForgotten = [";", ")", "]", "}", ">", "{"];

    /// <summary>Null if there is a syntax error.</summary>
    public static ProgramSyntax? ParseProgram(string text, DiagnosticBag diagnostics)
    {
        List<IToken>? tokens = Tokeniser.Tokenise(text, diagnostics);
        if (tokens is null || diagnostics.HasErrors)
            return null;
        try
        {
            SdgmParser.ProgramContext? tree;
            while ((tree = TryParse(tokens, out int failedAt)) is null)
            {
                if (!ReportAndMend(tokens, failedAt, diagnostics) || diagnostics.IsFull)
                    return null;
            }

            ProgramSyntax program = new TreeBuilder(diagnostics).Program(tree);
            return diagnostics.HasErrors ? null : program;
        }
        catch (TooDeepException deep)
        {
            diagnostics.TooDeep(deep.Span);
            return null;
        }
    }

    /// <summary>Parses a function that the compiler itself supplies.</summary>
    public static FunctionDefinition ParseFunction(string text)
    {
        var diagnostics = new DiagnosticBag();
        return new TreeBuilder(diagnostics).Function(
            new BoundedParser(Tokeniser.Tokenise(text, diagnostics)!).singleFunction().function()
        );
    }

    private static SdgmParser.ProgramContext? TryParse(List<IToken> tokens, out int failedAt)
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

    private static bool ReportAndMend(List<IToken> tokens, int at, DiagnosticBag diagnostics)
    {
        IToken found = tokens[at];
        int start = tokens.FindLastIndex(Math.Max(at - 1, 0), token => token.Text is ";" or "{" or "}") + 1;
        int end = tokens.FindIndex(at, token => token.Text is ";" or "{" or "}" or "");
        if (IsTuple(tokens, at))
        {
            diagnostics.NotSupported(found.Span(), "tuples are");
        }
        else if (
            start < at
            && tokens[start].Type == SdgmLexer.IDENTIFIER
            && found.Type == SdgmLexer.IDENTIFIER
            && found.Line == tokens[start].Line
            && Spelling.Nearest(tokens[start].Text, [.. DeclaredKind.Names, "array"]) is var type
            && (type is not null || at == start + 1)
        )
        {
            diagnostics.UnknownType(tokens[start].Span(), tokens[start].Text, type);
        }
        else if (at > 0 && TryInsert(tokens, at, end) is { } forgotten)
        {
            diagnostics.Missing(forgotten.Span(), forgotten.Text);
            tokens.Insert(at, forgotten);
            return true;
        }
        else
        {
            ReportUnexpected(tokens, at, diagnostics);
        }

        // Drop the faulty statement, where it is plain which that is.
        if (tokens[end].Text != ";" || start >= end)
            return false;
        tokens.RemoveRange(start, end - start);
        TryParse(tokens, out int next);
        return next > start + 1;
    }

    // A projection such as x.1, or a comma inside parentheses that are not a call's.
    private static bool IsTuple(List<IToken> tokens, int at)
    {
        if (at > 0 && tokens[at].Type == SdgmLexer.REAL && tokens[at].Text[0] == '.')
            return tokens[at - 1].Type == SdgmLexer.IDENTIFIER && tokens[at].StartIndex == tokens[at - 1].StopIndex + 1;
        int open = at;
        for (int depth = 1; depth > 0 && --open > 0; )
            depth +=
                tokens[open].Text is ")" or "]" or "}" ? 1
                : tokens[open].Text is "(" or "[" or "{" ? -1
                : 0;
        return tokens[at].Text == ","
            && open > 0
            && tokens[open].Text == "("
            && tokens[open - 1].Text is "=" or "return" or "(" or ",";
    }

    // A forgotten token is one whose insertion lets the rest of the statement parse.
    private static IToken? TryInsert(List<IToken> tokens, int at, int statementEnd)
    {
        foreach (string text in OftenForgotten)
        {
            IToken candidate = Sample(text, tokens[at - 1].StopIndex + 1);
            if (text == ";" && tokens[at - 1].Text is ";" or "{" or "}" && tokens[at].Line == tokens[at - 1].Line)
                continue;
            TryParse([.. tokens[..at], candidate, .. tokens[at..]], out int next);
            if (
                next > statementEnd + 1
                || (
                    text == ";"
                    && next > at
                    && (tokens[at].Line > tokens[at - 1].Line && next > at + 1 || tokens[at].Text == "")
                )
            )
                return candidate;
        }

        return null;
    }

    private static void ReportUnexpected(List<IToken> tokens, int at, DiagnosticBag diagnostics)
    {
        IToken found = tokens[at];
        bool Fits(string text)
        {
            TryParse([.. tokens[..at], Sample(text, found.StartIndex), tokens[^1]], out int next);
            return next > at;
        }

        string? expected =
            Fits("model") ? "the name of a block"
            : Fits("if") ? "a statement or '}'"
            : Fits("1") ? "an expression"
            : Fits("x") ? "a name"
            : Fits("real") ? "a type"
            : OftenForgotten.Concat(["(", "in", "=", ":"]).Where(Fits).Select(text => $"'{text}'").ToList()
                is { Count: > 0 } symbols
                ? string.Join(" or ", symbols)
            : null;
        string? block =
            Fits("model") || Fits("parameters") || Fits("quantities")
                ? Spelling.Nearest(
                    found.Text,
                    ["functions", "data", "transformed", "parameters", "model", "generated", "quantities"]
                )
                : null;
        diagnostics.Unexpected(
            found.Span(),
            found.Text == "" ? "the end of the file" : $"'{found.Text}'",
            expected,
            block is not null ? $"did you mean '{block}'?"
                : found.Text == "functions" ? "the functions block comes first"
                : null
        );
    }

    private static IToken Sample(string text, int position) =>
        Tokeniser.Made(new SdgmLexer(new AntlrInputStream(text)).NextToken().Type, text, position);

    private sealed class TooDeepException(TextSpan span) : Exception
    {
        public TextSpan Span { get; } = span;
    }

    /// <summary>Stops at the first error, and before the stack can overflow.</summary>
    private sealed class BoundedParser : SdgmParser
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
            if (++depth > Limits.Nesting)
                throw new TooDeepException(CurrentToken.Span());
        }
    }
}
