using Sdgm.Data.Values;

namespace Sdgm.Data.Tables;

/// <summary>
/// A table in any format. For each row, its reader adds to <see cref="Lines"/> and to each of <see cref="All"/>.
/// </summary>
internal sealed class Table(string path, string[] headers) : IFileContent
{
    private static readonly char[] WordBreaks = [' ', '\t', '\r', '\n', '\u00A0', '.', '-', '_', '#'];

    private readonly Dictionary<string, Column> columns = [];

    public string Path { get; } = path;

    public List<Column> All { get; } = [.. headers.Select(header => new Column(header))];

    public IEnumerable<string> Headers => All.Select(column => column.Header);

    /// <summary>By the name that was wanted. Two names may share a column.</summary>
    public IReadOnlyDictionary<string, Column> Columns => columns;

    /// <summary>The file's line for each row.</summary>
    public List<int> Lines { get; } = [];

    /// <summary>The mark that the format implies, for a table whose numbers show none.</summary>
    public char UsualDecimalMark { get; set; } = '.';

    /// <summary>Whether the format leaves no doubt of that mark.</summary>
    public bool FixesDecimalMark { get; set; }

    /// <summary>What the user should know of how it was read.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Letter case, and spaces, dots and hyphens for underscores, make no difference.</summary>
    public static string Normalised(string name) =>
        string.Join('_', name.ToUpperInvariant().Split(WordBreaks, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Finds the column, if there is one, for each name.</summary>
    public void Match(IReadOnlyCollection<string> wanted)
    {
        ILookup<string, Column> byName = All.ToLookup(column => Normalised(column.Header));
        foreach (string name in wanted)
        {
            Column[] alike = [.. byName[Normalised(name)]];
            Column[] found = Array.FindAll(alike, column => column.Header == name);
            if (found is [])
                found = Array.FindAll(alike, column => !wanted.Contains(column.Header));
            if (found is [var only])
                columns[name] = only;
            if (found.Length <= 1)
                continue;

            string rivals = string.Join(
                " and ",
                found.Select(column => $"{All.IndexOf(column) + 1} ('{column.Header}')")
            );
            throw new DataException($"{Path}: columns {rivals} could each be '{name}'; rename one");
        }
    }

    /// <summary>The name no longer stands for a column of this table.</summary>
    public void Forget(string name) => columns.Remove(name);
}
