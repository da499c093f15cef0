namespace Sdgm.Compiler.Text;

/// <summary>A stretch of <see cref="SourceText.Text"/>.</summary>
internal readonly record struct TextSpan(int Start, int End)
{
    public TextSpan To(TextSpan last) => new(Start, last.End);
}

/// <summary>An error or a warning. Its kind is one of <see cref="DiagnosticKinds"/>.</summary>
internal sealed record Diagnostic(bool IsError, string Kind, TextSpan Span, string Message, string? Fix = null);

/// <summary>The source has errors. The message shows each of them in its place.</summary>
internal sealed class CompilationException(SourceText source, IReadOnlyList<Diagnostic> diagnostics)
    : Exception(string.Join("\n\n", diagnostics.Select(source.Render)))
{
    public SourceText Program { get; } = source;

    public IReadOnlyList<Diagnostic> Diagnostics { get; } = diagnostics;
}
