using Antlr4.Runtime;
using Sdgm.Compiler.Syntax.Generated;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Syntax;

/// <summary>Works out why parsing stopped at a token, by trying what else would have parsed there.</summary>
internal sealed class SyntaxError(List<IToken> tokens, int at, DiagnosticBag diagnostics)
{
    private const string EndOfFile = "";

    private static readonly string[] OftenForgotten = [";", ")", "]", "}", ">", "{"];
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

    private readonly IToken found = tokens[at];
    private readonly int statementStart = tokens.FindLastIndex(Math.Max(at - 1, 0), EndsStatement) + 1;
    private readonly int statementEnd = tokens.FindIndex(at, token => EndsStatement(token) || token.Text == EndOfFile);

    private IToken Previous => tokens[at - 1];

    /// <summary>False if the tokens cannot be mended well enough to look for more errors.</summary>
    public bool ReportAndMend()
    {
        if (ReportUnknownType())
            return DropStatement();

        if (ForgottenToken() is { } forgotten)
        {
            diagnostics.Missing(forgotten.Span(), forgotten.Text);
            tokens.Insert(at, forgotten);
            return true;
        }

        string shown = found.Text == EndOfFile ? "the end of the file" : $"'{found.Text}'";
        diagnostics.Unexpected(found.Span(), shown, Expected(), AdviceOnBlocks());
        return DropStatement();
    }

    private static bool EndsStatement(IToken token) => token.Text is ";" or "{" or "}";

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

    private IToken? ForgottenToken() =>
        at == 0
            ? null
            : OftenForgotten.Select(text => TokenOf(text, Previous.StopIndex + 1)).FirstOrDefault(WasForgotten);

    // A forgotten token is one whose insertion lets the rest of the statement parse.
    private bool WasForgotten(IToken candidate)
    {
        bool isSemicolon = candidate.Text == ";";
        if (isSemicolon && EndsStatement(Previous) && found.Line == Previous.Line)
            return false;

        int nextFailure = FailureIn([.. tokens[..at], candidate, .. tokens[at..]]);
        if (nextFailure > statementEnd + 1)
            return true;

        // At the end of a line or of the file, a semicolon need only get a little further.
        bool endsLine = found.Line > Previous.Line && nextFailure > at + 1;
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

        string[] symbols = [.. OftenForgotten.Concat(OtherSymbols).Where(Fits).Select(text => $"'{text}'")];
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
