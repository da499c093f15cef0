using Antlr4.Runtime;
using Sdgm.Compiler.Syntax.Generated;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Syntax;

/// <summary>
/// Parses a program. After an error it mends the tokens and starts again, which finds several errors
/// in a run without the follow-on errors of ANTLR's own recovery.
/// </summary>
internal static class SourceParser
{
    /// <summary>Null if there is a syntax error.</summary>
    public static ProgramSyntax? ParseProgram(string text, DiagnosticBag diagnostics)
    {
        List<IToken>? tokens = Tokeniser.Tokenise(text, diagnostics);
        if (tokens is null || diagnostics.HasErrors)
            return null;

        try
        {
            if (ParseAndMend(tokens, diagnostics) is not { } tree)
                return null;
            ProgramSyntax program = new TreeBuilder(diagnostics).Program(tree);
            return diagnostics.HasErrors ? null : program;
        }
        catch (BoundedParser.TooDeepException deep)
        {
            diagnostics.TooDeep(deep.Span);
            return null;
        }
    }

    /// <summary>Parses a function that the compiler itself supplies.</summary>
    public static FunctionDefinition ParseFunction(string text)
    {
        var diagnostics = new DiagnosticBag();
        var parser = new BoundedParser(Tokeniser.Tokenise(text, diagnostics)!);
        return new TreeBuilder(diagnostics).Function(parser.singleFunction().function());
    }

    private static SdgmParser.ProgramContext? ParseAndMend(List<IToken> tokens, DiagnosticBag diagnostics)
    {
        while (true)
        {
            if (BoundedParser.TryParse(tokens, out int failedAt) is { } tree)
                return tree;
            bool isMended = new SyntaxError(tokens, failedAt, diagnostics).ReportAndMend();
            if (!isMended || diagnostics.IsFull)
                return null;
        }
    }
}
