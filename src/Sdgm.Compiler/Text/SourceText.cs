namespace Sdgm.Compiler.Text;

/// <summary>A program with its includes expanded, and the way back from each line to its file.</summary>
internal sealed class SourceText
{
    /// <summary>The most of a line that a message shows.</summary>
    public const int WidestExcerpt = 120;

    // A fault with less than this much of the excerpt after it is shown in the middle instead.
    private const int ExcerptMargin = 20;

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

    public string Place(int line) => $"{lines[line - 1].File}:{lines[line - 1].Number}";

    /// <summary>The message, then its line with the span underlined, then the fix.</summary>
    public string Render(Diagnostic diagnostic)
    {
        int line = LineOf(diagnostic.Span.Start);
        int column = diagnostic.Span.Start - lines[line - 1].Start;
        string text = LineText(line);

        int skipped = column < WidestExcerpt - ExcerptMargin ? 0 : Math.Min(text.Length, column - WidestExcerpt / 2);
        IEnumerable<char> shown = text.Skip(skipped).Take(WidestExcerpt);
        string excerpt = string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd();
        int indent = column - skipped;
        int width = Math.Max(1, Math.Min(diagnostic.Span.End - diagnostic.Span.Start, excerpt.Length - indent));

        string severity = diagnostic.IsError ? "error" : "warning";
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
        return string.Join('\n', rows);
    }

    /// <summary>An error found while a line was running.</summary>
    public string Render(int line, string message)
    {
        if (line < 1)
            return $"{Path}: error: {message}";

        string text = LineText(line);
        int end = lines[line - 1].Start + text.Length;
        var span = new TextSpan(end - text.TrimStart().Length, end);
        return Render(new Diagnostic(IsError: true, span, message));
    }
}
