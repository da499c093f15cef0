namespace Sdgm.Compiler.Text;

/// <summary>A program with its includes expanded, and the way back from each line to its file.</summary>
internal sealed class SourceText
{
    /// <summary>The most of a line that a message shows.</summary>
    public const int WidestExcerpt = 120;

    // A fault with less than this much of the excerpt after it is shown in the middle instead.
    private const int ExcerptMargin = 20;

    private const string HiddenPlace = "the formula's model";

    private readonly IReadOnlyList<SourceLine> lines;

    /// <summary>Includes are looked for beside the file that names them, and then in the other folders.</summary>
    public SourceText(
        string text,
        string path,
        Func<string, string>? readFile = null,
        IReadOnlyList<string>? folders = null
    )
    {
        var expansion = new IncludeExpansion(text, path, readFile ?? File.ReadAllText, folders ?? []);
        Path = path;
        Text = expansion.Text;
        lines = expansion.Lines;
        if (expansion.Fault is { } fault)
            throw new CompilationException(this, [fault]);
    }

    public string Path { get; }

    /// <summary>False for a formula's program. The user has not seen it, so no message points into it.</summary>
    public bool IsShown { get; private set; } = true;

    public string Text { get; }

    public IEnumerable<string> IncludedFiles => lines.Select(line => line.File).Distinct().Skip(1);

    /// <summary>The line, from one, that holds a position.</summary>
    public int LineOf(int position)
    {
        int low = 0;
        int high = lines.Count - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (lines[middle].Start <= position)
                low = middle;
            else
                high = middle - 1;
        }

        return low + 1;
    }

    public string LineText(int line)
    {
        int nextStart = line < lines.Count ? lines[line].Start : Text.Length;
        return Text[lines[line - 1].Start..(nextStart - 1)];
    }

    /// <summary>The file that a line came from, its number there, and where it starts in the text.</summary>
    public SourceLine Origin(int line) => lines[line - 1];

    public string Place(int line) => IsShown ? $"{Origin(line).File}:{Origin(line).Number}" : HiddenPlace;

    /// <summary>The same program, as one that messages do not point into.</summary>
    public SourceText Hidden()
    {
        var copy = (SourceText)MemberwiseClone();
        copy.IsShown = false;
        return copy;
    }

    /// <summary>The message, then its line with the span underlined, then the fix.</summary>
    public string Render(Diagnostic diagnostic)
    {
        string severity = diagnostic.IsError ? "error" : "warning";
        if (!IsShown)
            return $"{severity}: {InOneLine(diagnostic)}";

        int line = LineOf(diagnostic.Span.Start);
        int column = diagnostic.Span.Start - lines[line - 1].Start;
        string text = LineText(line);

        int skipped = column < WidestExcerpt - ExcerptMargin ? 0 : Math.Min(text.Length, column - WidestExcerpt / 2);
        IEnumerable<char> shown = text.Skip(skipped).Take(WidestExcerpt);
        string excerpt = string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd();
        int indent = column - skipped;
        int width = Math.Max(1, Math.Min(diagnostic.Span.End - diagnostic.Span.Start, excerpt.Length - indent));

        string number = $"{lines[line - 1].Number, 5}";
        string margin = new(' ', number.Length);
        List<string> rows =
        [
            $"{Place(line)}:{column + 1}: {severity}: {diagnostic.Message}",
            $"{number} | {excerpt}",
            $"{margin} | {new string(' ', indent)}{new string('^', width)}",
        ];
        if (diagnostic.Fix is { } fix)
            rows.Add($"{margin} = {fix.Replace("\n", $"\n{margin}   ", StringComparison.Ordinal)}");
        if (DiagnosticKinds.IsMistake(diagnostic.Kind))
            rows.Add($"{margin} = if it is meant, end the line with // {DiagnosticKinds.AllowWord}: {diagnostic.Kind}");
        return string.Join('\n', rows);
    }

    /// <summary>The place, the message and the fix, for a list that has no room for an excerpt.</summary>
    public string InOneLine(Diagnostic diagnostic)
    {
        string fix = diagnostic.Fix is null ? "" : $"; {diagnostic.Fix.Replace('\n', ' ')}";
        return $"{Place(LineOf(diagnostic.Span.Start))}: {diagnostic.Message}{fix}";
    }

    /// <summary>An error found while a line was running. Line zero stands for the whole program.</summary>
    public string Render(int line, string message)
    {
        if (line >= 1)
            return Render(FaultAt(line, message));
        return IsShown ? $"{Path}: error: {message}" : $"error: {message}";
    }

    public Diagnostic FaultAt(int line, string message)
    {
        string text = LineText(line);
        int end = lines[line - 1].Start + text.Length;
        var span = new TextSpan(end - text.TrimStart().Length, end);
        return new(IsError: true, DiagnosticKinds.RunTime, span, message);
    }
}
