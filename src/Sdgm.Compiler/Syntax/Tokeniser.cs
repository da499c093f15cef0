using System.Text;
using Antlr4.Runtime;
using Sdgm.Compiler.Syntax.Generated;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Syntax;

/// <summary>Runs the lexer, reports what no program may hold, and settles what '&lt;-' means.</summary>
internal static class Tokeniser
{
    public static TextSpan Span(this IToken token) => new(token.StartIndex, token.StopIndex + 1);

    /// <summary>The tokens, ending in one for the end of the file, or null if the source is past a limit.</summary>
    public static List<IToken>? Tokenise(string text, DiagnosticBag diagnostics)
    {
        var lexer = new SdgmLexer(new AntlrInputStream(text));
        lexer.RemoveErrorListeners();
        List<IToken> tokens = [];
        var statement = new StatementSoFar();
        for (IToken token = lexer.NextToken(); token.Type != TokenConstants.EOF; token = lexer.NextToken())
        {
            if (statement.Length >= Limits.StatementTokens)
            {
                diagnostics.StatementTooLong(token.Span());
                return null;
            }

            switch (token.Type)
            {
                case SdgmLexer.OPEN_COMMENT:
                    diagnostics.OpenComment(token.Span());
                    return null;
                case SdgmLexer.HASH_COMMENT:
                    diagnostics.OlderSyntax(new(token.StartIndex, token.StartIndex + 1), "'#'", "'//'");
                    break;
                case SdgmLexer.UNSUPPORTED:
                    diagnostics.NotSupported(token.Span(), "complex numbers are");
                    break;
                case SdgmLexer.STRAY:
                    ReportStray(text, token, diagnostics);
                    break;
                case SdgmLexer.ARROW when !statement.MayAssign:
                    tokens.Add(Made(SdgmLexer.LESS, "<", token.StartIndex));
                    tokens.Add(Made(SdgmLexer.MINUS, "-", token.StopIndex));
                    break;
                default:
                    tokens.Add(token);
                    break;
            }

            if (token.Text == ";")
                statement = new();
            else
                statement.Add(token);
        }

        int end = tokens.Count == 0 ? 0 : tokens[^1].StopIndex + 1;
        return [.. tokens, Made(TokenConstants.EOF, "", end)];
    }

    public static IToken Made(int type, string text, int position) =>
        new CommonToken(type, text) { StartIndex = position, StopIndex = position };

    private static void ReportStray(string text, IToken token, DiagnosticBag diagnostics)
    {
        int position = token.StartIndex;
        bool isSecondHalf = position > 0 && char.IsSurrogatePair(text[position - 1], text[position]);
        if (isSecondHalf)
            return;

        bool isWhole = Rune.TryGetRuneAt(text, position, out Rune character);
        diagnostics.StrayCharacter(token.Span(), isWhole ? character : Rune.ReplacementChar);
    }

    private sealed class StatementSoFar
    {
        private int openBrackets;
        private bool isPastAssignment;

        public int Length { get; private set; }

        /// <summary>Whether an arrow here is the old assignment, and not "less than minus".</summary>
        public bool MayAssign => openBrackets <= 0 && !isPastAssignment;

        public void Add(IToken token)
        {
            Length++;
            if (token.Text is "(" or "[")
                openBrackets++;
            if (token.Text is ")" or "]")
                openBrackets--;

            bool assigns = token.Type is SdgmLexer.ARROW or SdgmLexer.COMPOUND || token.Text is "=" or "~" or "return";
            isPastAssignment |= openBrackets == 0 && assigns;
        }
    }
}
