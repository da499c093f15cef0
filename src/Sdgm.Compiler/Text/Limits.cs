namespace Sdgm.Compiler.Text;

/// <summary>The limits that docs/language.md states.</summary>
internal static class Limits
{
    public const int SourceCharacters = 2_000_000;
    public const int Nesting = 500;
    public const int StatementTokens = 50_000;
    public const int Instructions = 200_000;
    public const int RecursionDepth = 100;
    public const int RecursionInstructions = 12_000;
    public const int Errors = 20;
}
