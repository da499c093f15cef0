using Sdgm.Compiler.Text;

namespace SdgmLang;

/// <summary>How much a diagnostic matters.</summary>
public enum ModelSeverity
{
    /// <summary>The work goes on.</summary>
    Warning,

    /// <summary>The work stops.</summary>
    Error,
}

/// <summary>An error or a warning about a program, as data.</summary>
public sealed class ModelDiagnostic
{
    private readonly string text;

    internal ModelDiagnostic(Diagnostic diagnostic, SourceText source)
    {
        Severity = diagnostic.IsError ? ModelSeverity.Error : ModelSeverity.Warning;
        Kind = diagnostic.Kind;
        Message = diagnostic.Message;
        Fix = diagnostic.Fix;
        text = source.Render(diagnostic);
        if (!source.IsShown)
            return;

        SourceLine origin = source.Origin(source.LineOf(diagnostic.Span.Start));
        File = origin.File;
        Line = origin.Number;
        Column = diagnostic.Span.Start - origin.Start + 1;
    }

    /// <summary>One that has no place in the program.</summary>
    internal ModelDiagnostic(ModelSeverity severity, string kind, string message, string text)
    {
        Severity = severity;
        Kind = kind;
        Message = message;
        this.text = text;
    }

    /// <summary>Whether it is an error or a warning.</summary>
    public ModelSeverity Severity { get; }

    /// <summary>A fixed name for what was found, such as "syntax" or "older-syntax".</summary>
    public string Kind { get; }

    /// <summary>The program's file, or the included one. Null if it has no place, as in a formula's program.</summary>
    public string? File { get; }

    /// <summary>The line in that file, from one. Zero if it has no place.</summary>
    public int Line { get; }

    /// <summary>The column, from one, in UTF-16 code units. Zero if it has no place.</summary>
    public int Column { get; }

    /// <summary>What is wrong, and why.</summary>
    public string Message { get; }

    /// <summary>What to change, where that is known.</summary>
    public string? Fix { get; }

    /// <summary>All of it, ready to show, with its line of the program.</summary>
    public override string ToString() => text;
}
