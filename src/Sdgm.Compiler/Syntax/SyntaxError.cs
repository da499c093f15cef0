using Antlr4.Runtime;
using Sdgm.Compiler.Syntax.Generated;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Syntax;

/// <summary>Works out why parsing stopped at a token, by trying what else would have parsed there.</summary>
internal sealed partial class SyntaxError
{
    private const string EndOfFile = "";

    // Each try parses the program again.
    private const int MaxPlacesTried = 3;

    private static readonly string[] OftenForgotten = [";", ")", "]", "}", ",", ">", "{"];
    private static readonly string[] BeforeArrayLiteral = ["[", "(", ",", "=", "|", "?", "in", "return"];
    private static readonly string[] OtherSymbols = ["(", "in", "=", ":"];
    private static readonly string[] BlockWords =
    [
        "functions",
        "data",
        "transformed",
        "parameters",
        "model",
        "generated",
        "quantities",
    ];

    private readonly List<IToken> tokens;
    private readonly int at;
    private readonly DiagnosticBag diagnostics;
    private readonly IToken found;
    private readonly int statementStart;
    private readonly int statementEnd;

    public SyntaxError(List<IToken> tokens, int at, DiagnosticBag diagnostics)
    {
        this.tokens = tokens;
        this.at = at;
        this.diagnostics = diagnostics;
        found = tokens[at];
        List<int> ends = StatementEnds(tokens);
        statementStart = ends.LastOrDefault(end => end < at, -1) + 1;
        statementEnd = ends.First(end => end >= at);
    }

    private string Shown => found.Text == EndOfFile ? "the end of the file" : $"'{found.Text}'";

    /// <summary>False if the tokens cannot be mended well enough to look for more errors.</summary>
    public bool ReportAndMend()
    {
        if (ForgottenAtEndOfLine() is { } lineStart)
            return Insert(";", lineStart);
        if (AdviceOnHabits() is { } advice)
        {
            diagnostics.Unexpected(found.Span(), Shown, expected: null, advice);

            // The semicolons in the heading of a loop from C end no statement.
            return tokens[statementStart].Text != "for" && DropStatement();
        }

        if (ReportUnknownType())
            return DropStatement();
        if (at > 0 && OftenForgotten.Where(MayBeMeant).FirstOrDefault(text => WasForgotten(text, at)) is { } forgotten)
            return Insert(forgotten, at);
        if (ForgottenAfterDistribution() is { } next)
            return Insert(";", next);

        if (MistypedSemicolon() is { } mistyped)
        {
            diagnostics.Unexpected(tokens[mistyped].Span(), $"'{tokens[mistyped].Text}'", "';'");
            tokens[mistyped] = TokenOf(";", tokens[mistyped].StartIndex);
            return true;
        }

        if (found.Text is ")" or "]" or "}" && ClosesNothing())
        {
            diagnostics.ClosesNothing(found.Span(), found.Text);
            tokens.RemoveAt(at);
            return true;
        }

        diagnostics.Unexpected(found.Span(), Shown, Expected(), AdviceOnBlocks());
        return DropStatement();
    }

    private static bool EndsStatement(IToken token) => token.Text is ";" or "{" or "}";

    /// <summary>The positions of the tokens that end a statement. The braces of an array do not.</summary>
    private static List<int> StatementEnds(List<IToken> tokens)
    {
        List<int> ends = [];
        int openArrays = 0;
        for (int i = 0; i < tokens.Count; i++)
        {
            string text = tokens[i].Text;
            if (text == "{" && (openArrays > 0 || (i > 0 && BeforeArrayLiteral.Contains(tokens[i - 1].Text))))
            {
                openArrays++;
            }
            else if (text == "}" && openArrays > 0)
            {
                openArrays--;
            }
            else if (EndsStatement(tokens[i]) || text == EndOfFile)
            {
                openArrays = 0;
                ends.Add(i);
            }
        }

        return ends;
    }

    private static IToken TokenOf(string text, int position)
    {
        int type = new SdgmLexer(new AntlrInputStream(text)).NextToken().Type;
        return Tokeniser.Made(type, text, position);
    }

    private static int FailureIn(List<IToken> changed)
    {
        BoundedParser.TryParse(changed, out int failedAt);
        return failedAt;
    }

    // A statement that starts with two names was probably meant as a declaration.
    private bool ReportUnknownType()
    {
        if (statementStart >= at)
            return false;

        IToken first = tokens[statementStart];
        bool areNames = first.Type == SdgmLexer.IDENTIFIER && found.Type == SdgmLexer.IDENTIFIER;
        if (!areNames || found.Line != first.Line)
            return false;

        string? meant = Spelling.Nearest(first.Text, [.. DeclaredKind.Names, "array", "tuple"]);
        if (meant is null && at != statementStart + 1)
            return false;

        diagnostics.UnknownType(first.Span(), first.Text, meant);
        return true;
    }

    // Any two values parse with '>' between them, but it is only likely to be left out at the end of bounds.
    private bool MayBeMeant(string symbol)
    {
        List<IToken> before = tokens[statementStart..at];
        int bounds = before.FindIndex(token => token.Type == SdgmLexer.TYPE) + 1;
        bool isInBounds =
            bounds > 0 && before.ElementAtOrDefault(bounds)?.Text == "<" && !before.Exists(token => token.Text == ">");
        return symbol != ">" || isInBounds;
    }

    /// <summary>After a declaration, a comma is a fault only at the token that follows it.</summary>
    private int? MistypedSemicolon()
    {
        int position = found.Text is "," or ":" || at == 0 ? at : at - 1;
        if (tokens[position].Text is not ("," or ":"))
            return null;
        List<IToken> changed = [.. tokens[..position], TokenOf(";", found.StartIndex), .. tokens[(position + 1)..]];
        return FailureIn(changed) > statementEnd ? position : null;
    }

    private bool ClosesNothing()
    {
        string opening = found.Text switch
        {
            ")" => "(",
            "]" => "[",
            _ => "{",
        };
        List<IToken> before = tokens[(opening == "{" ? 0 : statementStart)..at];
        return before.Count(token => token.Text == opening) <= before.Count(token => token.Text == found.Text);
    }

    private IToken TokenBefore(string text, int position) => TokenOf(text, tokens[position - 1].StopIndex + 1);

    private bool Insert(string text, int position)
    {
        IToken forgotten = TokenBefore(text, position);
        bool isInLine = tokens[position].Line == tokens[position - 1].Line;
        bool mayBeOperator = text is "," or ";" && isInLine && WasForgotten("*", position);
        diagnostics.Missing(forgotten.Span(), text, mayBeOperator);
        tokens.Insert(position, forgotten);
        return true;
    }

    /// <summary>The start of the next statement can pass for more of the last, so the parser may stop late.</summary>
    private int? ForgottenAtEndOfLine() => ForgottenSemicolon(next => tokens[next].Line > tokens[next - 1].Line);

    // There, a name passes for the T of a truncation.
    private int? ForgottenAfterDistribution() =>
        ForgottenSemicolon(next => tokens[next - 1].Text == ")" && tokens[next].Type == SdgmLexer.IDENTIFIER);

    private int? ForgottenSemicolon(Func<int, bool> mayStartStatement)
    {
        IEnumerable<int> earlier = Enumerable.Range(statementStart + 1, Math.Max(at - statementStart - 1, 0)).Reverse();
        return earlier
            .Where(mayStartStatement)
            .Take(MaxPlacesTried)
            .Cast<int?>()
            .FirstOrDefault(next => WasForgotten(";", next!.Value));
    }

    // A forgotten token is one whose insertion lets the rest of the statement parse.
    private bool WasForgotten(string text, int position)
    {
        bool isSemicolon = text == ";";
        bool startsLine = tokens[position].Line > tokens[position - 1].Line;
        if (isSemicolon && EndsStatement(tokens[position - 1]) && !startsLine)
            return false;

        int nextFailure = FailureIn([.. tokens[..position], TokenBefore(text, position), .. tokens[position..]]);
        if (nextFailure > statementEnd + 1)
            return true;

        // At the end of a line or of the file, a semicolon need only get a little further.
        bool endsLine = startsLine && nextFailure > at + 1;
        bool endsFile = found.Text == EndOfFile && nextFailure > at;
        return isSemicolon && (endsLine || endsFile);
    }

    private bool Fits(string text) => FailureIn([.. tokens[..at], TokenOf(text, found.StartIndex), tokens[^1]]) > at;

    private string? Expected()
    {
        if (Fits("model"))
            return "the name of a block";
        if (Fits("if"))
            return "a statement or '}'";
        if (Fits("1"))
            return "an expression";
        if (Fits("x"))
            return "a name";
        if (Fits("real"))
            return "a type";

        string[] symbols =
        [
            .. OftenForgotten.Concat(OtherSymbols).Where(MayBeMeant).Where(Fits).Select(text => $"'{text}'"),
        ];
        return symbols.Length > 0 ? string.Join(" or ", symbols) : null;
    }

    private string? AdviceOnBlocks()
    {
        bool isInBlockName = Fits("model") || Fits("parameters") || Fits("quantities");
        if (isInBlockName && Spelling.Nearest(found.Text, BlockWords) is { } meant)
            return $"did you mean '{meant}'?";
        return found.Text == "functions" ? "the functions block comes first" : null;
    }

    /// <summary>Drops the faulty statement where it is plain which that is, and says whether parsing gets on.</summary>
    private bool DropStatement()
    {
        if (tokens[statementEnd].Text != ";" || statementStart >= statementEnd)
            return false;

        tokens.RemoveRange(statementStart, statementEnd - statementStart);
        return FailureIn(tokens) > statementStart + 1;
    }
}
