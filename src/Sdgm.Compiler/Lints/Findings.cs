using System.Globalization;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lints;

/// <summary>Collects what the lints find. The other files of this class are the home of the wording.</summary>
internal sealed partial class Findings(SourceText source)
{
    private const int MaxExcerpt = 50;
    private const int MaxNames = 4;

    // One cause often shows in several places. It is reported at the first.
    private readonly HashSet<string> reported = [];

    public List<Diagnostic> Certain { get; } = [];

    public List<PendingWarning> Pending { get; } = [];

    public static string? Show(double? number) => number?.ToString("G6", CultureInfo.InvariantCulture);

    /// <summary>A node as the user wrote it, on one line.</summary>
    public string Excerpt(Node node)
    {
        string text = source.Text[node.Span.Start..node.Span.End];
        string spaced = string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));
        string plain = string.Join(' ', spaced.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return plain.Length <= MaxExcerpt ? plain : $"{plain[..MaxExcerpt]}...";
    }

    private static string Names(List<Variable> variables)
    {
        string listed = string.Join(", ", variables.Take(MaxNames).Select(variable => $"'{variable.Name}'"));
        return variables.Count <= MaxNames ? listed : $"{listed} and others";
    }

    private static TextSpan PlaceOf(Variable variable) => variable.Declaration!.Span;

    private int LineNumber(TextSpan span) => source.Origin(source.LineOf(span.Start)).Number;

    /// <summary>The cause is the place itself, unless one is named.</summary>
    private void Warn(string kind, TextSpan span, string message, string fix, string? cause = null)
    {
        if (reported.Add(cause ?? $"{kind} {span.Start}"))
            Certain.Add(new(IsError: false, kind, span, message, fix));
    }

    private void WarnIf(DataTest test, Variable subject, string kind, TextSpan span, string message, string fix)
    {
        if (reported.Add($"{test} {span.Start} {subject.Name}"))
            Pending.Add(new(test, subject.Name, new(IsError: false, kind, span, message, fix)));
    }
}
