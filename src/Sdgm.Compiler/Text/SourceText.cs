using System.Text;

namespace Sdgm.Compiler.Text;

/// <summary>A program with its includes expanded, and the way back from each line to its file.</summary>
internal sealed class SourceText
{
    private const string IncludeWord = "#include";
    private const int WidestExcerpt = 120;

    private readonly List<(int Start, string File, int Number)> lines = [];
    private readonly List<Diagnostic> faults = [];
    private readonly Func<string, string> readFile;

    /// <summary>Includes are looked for beside the file that names them.</summary>
    public SourceText(string text, string path, Func<string, string>? readFile = null)
    {
        (Path, this.readFile) = (path, readFile ?? File.ReadAllText);
        var expanded = new StringBuilder();
        Append(expanded, text, path, [System.IO.Path.GetFullPath(path)]);
        Text = expanded.ToString();
        if (faults.Count > 0)
            throw new CompilationException(this, faults);
    }

    public string Path { get; }

    public string Text { get; }

    /// <summary>The line, from one, that holds a position.</summary>
    public int LineOf(int position)
    {
        int low = 0,
            high = lines.Count - 1;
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

    public string LineText(int line) =>
        Text[lines[line - 1].Start..((line < lines.Count ? lines[line].Start : Text.Length) - 1)];

    public string Place(int line) => $"{lines[line - 1].File}:{lines[line - 1].Number}";

    public string Render(Diagnostic diagnostic)
    {
        int line = LineOf(diagnostic.Span.Start),
            column = diagnostic.Span.Start - lines[line - 1].Start;
        string text = LineText(line);
        int from = Math.Min(text.Length, column < WidestExcerpt - 20 ? 0 : column - WidestExcerpt / 2);
        string excerpt = string.Concat(text.Skip(from).Take(WidestExcerpt).Select(c => char.IsControl(c) ? ' ' : c))
            .TrimEnd();
        int width = Math.Max(
            1,
            Math.Min(diagnostic.Span.End - diagnostic.Span.Start, excerpt.Length - (column - from))
        );
        string number = $"{lines[line - 1].Number, 5}",
            margin = new(' ', number.Length);
        return $"{Place(line)}:{column + 1}: {(diagnostic.IsError ? "error" : "warning")}: {diagnostic.Message}\n"
            + $"{number} | {excerpt}\n{margin} | {new string(' ', column - from)}{new string('^', width)}"
            + (
                diagnostic.Fix is null
                    ? ""
                    : $"\n{margin} = {diagnostic.Fix.Replace("\n", $"\n{margin}   ", StringComparison.Ordinal)}"
            );
    }

    /// <summary>An error found while a line was running.</summary>
    public string Render(int line, string message)
    {
        if (line < 1)
            return $"{Path}: error: {message}";
        string text = LineText(line);
        int start = lines[line - 1].Start;
        return Render(
            new Diagnostic(true, new(start + text.Length - text.TrimStart().Length, start + text.Length), message)
        );
    }

    private void Append(StringBuilder expanded, string text, string file, List<string> open)
    {
        int number = 0;
        bool inComment = false;
        foreach (
            string line in text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n', '\r')
        )
        {
            int start = expanded.Length;
            lines.Add((start, file, ++number));
            var span = new TextSpan(start, start + line.Length);
            if (span.End > Limits.SourceCharacters)
            {
                expanded.Append(line.AsSpan(0, Math.Min(line.Length, WidestExcerpt))).Append('\n');
                faults.Add(
                    new(true, span, $"the program is longer than the limit of {Limits.SourceCharacters} characters")
                );
            }
            else if (!inComment && line.TrimStart().StartsWith(IncludeWord, StringComparison.Ordinal))
                Include(expanded, line, span, file, open);
            else
                expanded.Append(line).Append('\n');

            if (faults.Count > 0)
                return;
            inComment = EndsInComment(line, inComment);
        }
    }

    private void Include(StringBuilder expanded, string line, TextSpan span, string file, List<string> open)
    {
        string name = line.Trim()[IncludeWord.Length..].Split("//")[0].Trim().Trim('"', '<', '>', ';');
        string path = System.IO.Path.Combine(System.IO.Path.GetDirectoryName(file) ?? "", name);
        string? fault =
            !File.Exists(path) ? $"cannot find the included file '{path}'"
            : open.Contains(System.IO.Path.GetFullPath(path)) || open.Count > Limits.Nesting
                ? $"'{name}' includes itself"
            : null;
        expanded.Append(fault is null ? "// " + line.Trim() : line).Append('\n');
        if (fault is null)
            Append(expanded, readFile(path), path, [.. open, System.IO.Path.GetFullPath(path)]);
        else
            faults.Add(new(true, span, fault));
    }

    private static bool EndsInComment(string line, bool inComment)
    {
        bool inString = false;
        for (int i = 0; i + 1 < line.Length; i++)
        {
            if (!inComment && line[i] == '"')
                inString = !inString;
            if (inString)
                continue;
            if (!inComment && (line[i] == '#' || (line[i] == '/' && line[i + 1] == '/')))
                break;
            if (line.AsSpan(i, 2).SequenceEqual(inComment ? "*/" : "/*"))
                (inComment, i) = (!inComment, i + 1);
        }

        return inComment;
    }
}
