namespace Sdgm.Compiler.Text;

/// <summary>A stretch of <see cref="SourceText.Text"/>.</summary>
internal readonly record struct TextSpan(int Start, int End)
{
    public TextSpan To(TextSpan last) => new(Start, last.End);
}

internal sealed record Diagnostic(bool IsError, TextSpan Span, string Message, string? Fix = null);

/// <summary>The source has errors. The message shows each of them in its place.</summary>
internal sealed class CompilationException(SourceText source, IReadOnlyList<Diagnostic> diagnostics)
    : Exception(string.Join("\n\n", diagnostics.Select(source.Render)))
{
    public IReadOnlyList<Diagnostic> Diagnostics { get; } = diagnostics;
}

/// <summary>The limits that docs/language.md states.</summary>
internal static class Limits
{
    public const int SourceCharacters = 2_000_000;
    public const int Nesting = 500;
    public const int StatementTokens = 50_000;
    public const int Instructions = 200_000;
    public const int Errors = 20;
}
