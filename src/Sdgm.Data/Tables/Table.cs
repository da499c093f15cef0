using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Tables;

/// <summary>
/// A table in any format. For each row, its reader adds to <see cref="Lines"/> and to each of <see cref="All"/>.
/// </summary>
internal sealed class Table(string path, IEnumerable<Column> all) : IFileContent
{
    /// <summary>The limit for formats in which a small file can stand for a large table.</summary>
    public const long MaxCells = 250_000_000;

    private static readonly char[] WordBreaks = [' ', '\t', '\r', '\n', '\u00A0', '.', '-', '_', '#'];

    private readonly Dictionary<string, Column> columns = [];

    /// <summary>Its name in messages.</summary>
    public string Path { get; } = path;

    public List<Column> All { get; } = [.. all];

    public IEnumerable<string> Headers => All.Select(column => column.Header);

    /// <summary>By the name that was wanted. Two names may share a column.</summary>
    public IReadOnlyDictionary<string, Column> Columns => columns;

    /// <summary>The file's line for each row.</summary>
    public List<int> Lines { get; } = [];

    /// <summary>The mark that the format implies, for a table whose numbers show none.</summary>
    public char UsualDecimalMark { get; set; } = '.';

    /// <summary>If not, <see cref="Lines"/> counts the rows.</summary>
    public bool HasLines { get; private init; } = true;

    /// <summary>
    /// For a sheet of a workbook, another sheet that has each of the wanted columns that this one lacks.
    /// </summary>
    public Dictionary<string, string> SheetsOfColumns { get; } = [];

    /// <summary>What the user should know of how it was read.</summary>
    public List<Note> Notes { get; } = [];

    /// <summary>A table of a format that has no lines. Binding changes no column, so tables may share them.</summary>
    public static Table OfRows(string name, IEnumerable<Column> columns, int rows)
    {
        var table = new Table(name, columns) { HasLines = false };
        table.Lines.AddRange(Enumerable.Range(1, rows));
        return table;
    }

    /// <summary>Ends a message about a column that none of some tables has.</summary>
    public static string? SheetHint(string name, IEnumerable<Table> tables) =>
        tables.Select(table => table.SheetsOfColumns.GetValueOrDefault(name)).OfType<string>().FirstOrDefault()
            is { } sheet
            ? $"; the sheet '{sheet}' has it, and {OptionNames.Current.Sheet} chooses a sheet"
            : null;

    /// <summary>Letter case, and spaces, dots and hyphens for underscores, make no difference.</summary>
    public static string Normalised(string name) =>
        string.Join('_', name.ToUpperInvariant().Split(WordBreaks, StringSplitOptions.RemoveEmptyEntries));

    public string Place(int row) => HasLines ? $"{Path}:{Lines[row]}" : $"{Path}, row {row + 1}";

    public DataException Fault(Column column, string cause) =>
        new($"{Path}: {cause}") { Path = Path, Column = column.Header };

    /// <summary>A note on it, which may concern some of its rows.</summary>
    public Note NoteOn(NoteKind kind, string message, params int[] rows) =>
        new(kind, message) { Source = Path, Lines = Array.ConvertAll(rows, row => Lines[row]) };

    /// <summary>Reports the lines that were left out because they have no value at all.</summary>
    public void NoteEmptyLines(List<int> lines)
    {
        if (lines is [])
            return;
        string message =
            $"{Path}:{lines[0]}: every value of this row is missing, and each such row was skipped ({lines.Count} in "
            + "all).";
        Notes.Add(new(NoteKind.SkippedRows, message) { Source = Path, Lines = lines });
    }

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
            throw DataException.In(Path, $"columns {rivals} could each be '{name}'; rename one");
        }
    }

    /// <summary>The name no longer stands for a column of this table.</summary>
    public void Forget(string name) => columns.Remove(name);
}
