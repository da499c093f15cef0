using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>
/// The wanted columns of a table in any format. For each row, its reader adds to <see cref="Lines"/> and to each
/// column in <see cref="Kept"/>.
/// </summary>
internal sealed class Table : IFileContent
{
    private static readonly char[] WordBreaks = [' ', '\t', '\r', '\n', '\u00A0', '.', '-', '_', '#'];

    private readonly Dictionary<string, Column> columns = [];

    public Table(string path, string[] headers, IReadOnlyCollection<string> wanted)
    {
        Path = path;
        Headers = headers;
        foreach (string name in wanted)
        {
            if (IndexOf(name, wanted) is not { } index)
                continue;
            Column? shared = columns.Values.FirstOrDefault(column => column.Index == index);
            columns[name] = shared ?? new(headers[index], index);
        }

        Kept = [.. columns.Values.Distinct()];
    }

    public string Path { get; }

    public string[] Headers { get; }

    /// <summary>By the name that was wanted. Two names may share a column.</summary>
    public IReadOnlyDictionary<string, Column> Columns => columns;

    /// <summary>Each of those columns, once.</summary>
    public Column[] Kept { get; }

    /// <summary>The file's line for each row.</summary>
    public List<int> Lines { get; } = [];

    /// <summary>The mark that the format implies, for a table whose numbers show none.</summary>
    public char UsualDecimalMark { get; set; } = '.';

    /// <summary>What the user should know of how it was read.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Letter case, and spaces, dots and hyphens for underscores, make no difference.</summary>
    public static string Normalised(string name) =>
        string.Join('_', name.ToUpperInvariant().Split(WordBreaks, StringSplitOptions.RemoveEmptyEntries));

    private int? IndexOf(string name, IReadOnlyCollection<string> wanted)
    {
        bool IsAnotherSpelling(string header) => Normalised(header) == Normalised(name) && !wanted.Contains(header);
        int[] found = Loops.Where(Headers.Length, index => Headers[index] == name);
        if (found.Length == 0)
            found = Loops.Where(Headers.Length, index => IsAnotherSpelling(Headers[index]));
        if (found.Length <= 1)
            return found is [var only] ? only : null;

        string rivals = string.Join(" and ", found.Select(index => $"{index + 1} ('{Headers[index]}')"));
        throw new DataException($"{Path}: columns {rivals} could each be '{name}'; rename one");
    }
}
