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
        int brackets = 0,
            statementLength = 0;
        bool pastAssignment = false;
        for (IToken token = lexer.NextToken(); token.Type != TokenConstants.EOF; token = lexer.NextToken())
        {
            if (++statementLength > Limits.StatementTokens)
            {
                diagnostics.StatementTooLong(token.Span());
                return null;
            }

            if (token.Type == SdgmLexer.OPEN_COMMENT)
            {
                diagnostics.OpenComment(token.Span());
                return null;
            }

            if (token.Type == SdgmLexer.HASH_COMMENT)
                diagnostics.OlderSyntax(new(token.StartIndex, token.StartIndex + 1), "'#'", "'//'");
            else if (token.Type == SdgmLexer.UNSUPPORTED)
                diagnostics.NotSupported(token.Span(), token.Text == "tuple" ? "tuples are" : "complex numbers are");
            else if (token.Type == SdgmLexer.STRAY)
                ReportStray(text, token, diagnostics);
            else if (token.Type == SdgmLexer.ARROW && (brackets > 0 || pastAssignment))
                tokens.AddRange(
                    Made(SdgmLexer.LESS, "<", token.StartIndex),
                    Made(SdgmLexer.MINUS, "-", token.StopIndex)
                );
            else
                tokens.Add(token);

            string word = token.Text;
            brackets +=
                word is "(" or "[" ? 1
                : word is ")" or "]" ? -1
                : 0;
            pastAssignment |=
                brackets == 0
                && (token.Type is SdgmLexer.ARROW or SdgmLexer.COMPOUND || word is "=" or "~" or "return");
            if (word == ";")
                (brackets, statementLength, pastAssignment) = (0, 0, false);
        }

        int end = tokens.Count == 0 ? 0 : tokens[^1].StopIndex + 1;
        return [.. tokens, Made(TokenConstants.EOF, "", end)];
    }

    public static IToken Made(int type, string text, int position) =>
        new CommonToken(type, text) { StartIndex = position, StopIndex = position };

    private static void ReportStray(string text, IToken token, DiagnosticBag diagnostics)
    {
        if (
            char.IsLowSurrogate(text[token.StartIndex])
            && token.StartIndex > 0
            && char.IsHighSurrogate(text[token.StartIndex - 1])
        )
            return;
        diagnostics.StrayCharacter(
            token.Span(),
            Rune.TryGetRuneAt(text, token.StartIndex, out Rune character) ? character : Rune.ReplacementChar
        );
    }
}
