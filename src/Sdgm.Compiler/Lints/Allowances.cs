using Sdgm.Compiler.Text;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Lints;

/// <summary>The comments that silence warnings.</summary>
internal sealed class Allowances
{
    private const string WholeProgram = "-everywhere";
    private const int EveryLine = 0;

    private static readonly string[] CommentMarks = ["//", "/*", "#"];

    private readonly SourceText source;
    private readonly Dictionary<int, List<string>> kindsByLine = [];

    public Allowances(SourceText source)
    {
        this.source = source;
        int position = source.Text.IndexOf(DiagnosticKinds.AllowWord, StringComparison.Ordinal);
        while (position >= 0)
        {
            Read(position);
            position = source.Text.IndexOf(DiagnosticKinds.AllowWord, position + 1, StringComparison.Ordinal);
        }
    }

    /// <summary>A warning for each comment that names no kind, or one that there is not.</summary>
    public List<Diagnostic> Faults { get; } = [];

    /// <summary>Whether no comment silences a warning.</summary>
    public bool Leave(Diagnostic warning)
    {
        bool IsAllowedIn(int line) => kindsByLine.GetValueOrDefault(line)?.Contains(warning.Kind) == true;
        return !IsAllowedIn(EveryLine) && !IsAllowedIn(source.LineOf(warning.Span.Start));
    }

    private void Read(int position)
    {
        int line = source.LineOf(position);
        int column = position - source.Origin(line).Start;
        string text = source.LineText(line);
        string before = text[..column].Trim();
        if (!Array.Exists(CommentMarks, mark => before.EndsWith(mark, StringComparison.Ordinal)))
            return;

        // A comment with a line to itself is about the next line.
        string rest = text[(column + DiagnosticKinds.AllowWord.Length)..];
        int target = CommentMarks.Contains(before) ? line + 1 : line;
        if (rest.StartsWith(WholeProgram, StringComparison.Ordinal))
        {
            rest = rest[WholeProgram.Length..];
            target = EveryLine;
        }

        // Whatever follows the first word of an item is the writer's reason.
        string[] kinds = [.. rest.TrimStart(':').Split(',').Select(FirstWord)];
        string[] known = [.. kinds.TakeWhile(DiagnosticKinds.Allowable.Contains)];
        kindsByLine.TryAdd(target, []);
        kindsByLine[target].AddRange(known);
        if (known.Length == 0)
            Faults.Add(UnknownKind(kinds[0], new(position, position + text.Length - column)));
    }

    private static string FirstWord(string item) =>
        string.Concat(item.TrimStart().TakeWhile(letter => char.IsAsciiLetter(letter) || letter == '-'));

    private static Diagnostic UnknownKind(string kind, TextSpan span) =>
        new(
            IsError: false,
            DiagnosticKinds.UnknownKind,
            span,
            $"this comment silences nothing, since '{kind}' is not a kind of warning",
            Spelling.Nearest(kind, DiagnosticKinds.Allowable) is { } meant
                ? $"did you mean '{meant}'?"
                : $"the kinds are {string.Join(", ", DiagnosticKinds.Allowable)}"
        );
}
