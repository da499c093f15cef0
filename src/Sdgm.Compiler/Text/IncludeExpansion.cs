using System.Text;

namespace Sdgm.Compiler.Text;

/// <summary>Where a line starts in the expanded text, and its number in the file that it came from.</summary>
internal sealed record SourceLine(int Start, string File, int Number);

/// <summary>Puts each included file in the place of its #include line. It stops at the first fault.</summary>
internal sealed class IncludeExpansion
{
    private const string IncludeWord = "#include";

    private readonly StringBuilder expanded = new();
    private readonly List<SourceLine> lines = [];
    private readonly Func<string, string> readFile;
    private readonly IReadOnlyList<string> folders;

    public IncludeExpansion(string text, string path, Func<string, string> readFile, IReadOnlyList<string> folders)
    {
        this.folders = folders;
        this.readFile = readFile;
        Append(text, path, [Path.GetFullPath(path)]);
        Text = expanded.ToString();
    }

    public string Text { get; }

    public IReadOnlyList<SourceLine> Lines => lines;

    public Diagnostic? Fault { get; private set; }

    private static bool EndsInComment(string line, bool inComment)
    {
        bool inString = false;
        for (int i = 0; i + 1 < line.Length; i++)
        {
            if (!inComment && line[i] == '"')
                inString = !inString;
            if (inString)
                continue;

            ReadOnlySpan<char> pair = line.AsSpan(i, 2);
            if (!inComment && pair is "//" or ['#', _])
                break;
            if (pair.SequenceEqual(inComment ? "*/" : "/*"))
            {
                inComment = !inComment;
                i++;
            }
        }

        return inComment;
    }

    private void Append(string text, string file, List<string> openFiles)
    {
        string[] ownLines = text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n', '\r');
        bool inComment = false;
        for (int index = 0; index < ownLines.Length && Fault is null; index++)
        {
            string line = ownLines[index];
            var span = new TextSpan(expanded.Length, expanded.Length + line.Length);
            lines.Add(new(span.Start, file, index + 1));

            if (span.End > Limits.SourceCharacters)
                Fail(
                    DiagnosticKinds.Limit,
                    span,
                    line[..Math.Min(line.Length, SourceText.WidestExcerpt)],
                    $"the program is longer than the limit of {Limits.SourceCharacters} characters"
                );
            else if (!inComment && line.TrimStart().StartsWith(IncludeWord, StringComparison.Ordinal))
                Include(line, span, file, openFiles);
            else
                expanded.Append(line).Append('\n');

            inComment = EndsInComment(line, inComment);
        }
    }

    private void Include(string line, TextSpan span, string file, List<string> openFiles)
    {
        string argument = line.Trim()[IncludeWord.Length..].Split("//")[0];
        string name = argument.Trim().Trim('"', '<', '>', ';');
        string beside = Path.Combine(Path.GetDirectoryName(file) ?? "", name);
        string path = folders
            .Select(folder => Path.Combine(folder, name))
            .Prepend(beside)
            .FirstOrDefault(File.Exists, beside);
        if (!File.Exists(path))
        {
            Fail(DiagnosticKinds.Include, span, line, $"cannot find the included file '{path}'");
            return;
        }

        string fullPath = Path.GetFullPath(path);
        if (openFiles.Contains(fullPath) || openFiles.Count > Limits.Nesting)
        {
            Fail(DiagnosticKinds.Include, span, line, $"'{name}' includes itself");
            return;
        }

        expanded.Append("// ").Append(line.Trim()).Append('\n');
        Append(readFile(path), path, [.. openFiles, fullPath]);
    }

    private void Fail(string kind, TextSpan span, string line, string message)
    {
        expanded.Append(line).Append('\n');
        Fault = new(IsError: true, kind, span, message);
    }
}
