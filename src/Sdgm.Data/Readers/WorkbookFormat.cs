using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads the sheet of an Excel workbook that holds the table.</summary>
internal sealed class WorkbookFormat : IDataFormat
{
    public bool Recognises(DataFile file) => file.IsZip || file.IsOldWorkbook;

    public IFileContent Read(DataFile file, ReadRequest wanted) =>
        DataFormats.Guarded(file, "a workbook", () => TableIn(file, wanted));

    private static Table TableIn(DataFile file, ReadRequest wanted)
    {
        var workbook = new Workbook(file);
        List<Sheet> sheets = workbook.Openings();
        HashSet<string> known = [.. wanted.Columns.Select(Table.Normalised)];
        Dictionary<Sheet, Header?> headers = sheets.ToDictionary(
            sheet => sheet,
            sheet => SheetTable.FindHeader(sheet, known)
        );
        List<Sheet> holders = sheets.FindAll(sheet => sheet.IsVisible && headers[sheet] is not null);
        Sheet first = wanted.Sheet is { } name
            ? Named(file, sheets, name)
            : sheets.Find(sheet => sheet.IsVisible) ?? sheets[0];
        Sheet chosen = headers[first] is null && wanted.Sheet is null ? Fullest(holders, headers) ?? first : first;
        if (headers[chosen] is null)
            throw NoHeader(file, chosen, wanted, holders is [] ? sheets : holders);

        string path = sheets.Count == 1 ? file.Path : $"{file.Path}[{chosen.Name}]";
        Table table = new SheetTable(path, workbook.Whole(chosen), known).Read(wanted.KeepsEmptyRows);
        string message =
            $"The sheet '{first.Name}' of {file.Path} has none of the model's columns, "
            + $"so the sheet '{chosen.Name}' was read; {OptionNames.Current.Sheet} chooses another.";
        if (chosen != first)
            table.Notes.Add(table.NoteOn(NoteKind.Layout, message));
        foreach (Sheet other in holders.Where(sheet => sheet != chosen))
        {
            HashSet<string> names = [.. headers[other]!.Names.Select(Table.Normalised)];
            foreach (string column in wanted.Columns.Where(column => names.Contains(Table.Normalised(column))))
                table.SheetsOfColumns.TryAdd(column, other.Name);
        }

        return table;
    }

    private static string Listed(List<Sheet> sheets) => LabelNotes.Listed(sheets.ConvertAll(sheet => sheet.Name));

    private static Sheet Named(DataFile file, List<Sheet> sheets, string name) =>
        sheets.Find(sheet => name.Equals(sheet.Name, StringComparison.OrdinalIgnoreCase))
        ?? throw DataException.In(file.Path, $"there is no sheet '{name}'; the sheets are {Listed(sheets)}");

    /// <summary>The one with the most wanted columns. Null if there is none, or a tie.</summary>
    private static Sheet? Fullest(List<Sheet> holders, Dictionary<Sheet, Header?> headers) =>
        holders.GroupBy(sheet => headers[sheet]!.Matches).MaxBy(same => same.Key)?.ToList() is [var only] ? only : null;

    private static DataException NoHeader(DataFile file, Sheet sheet, ReadRequest wanted, List<Sheet> choices)
    {
        string advice =
            choices is [var only] && only == sheet
                ? ""
                : $"; choose one of the sheets {Listed(choices)} with {OptionNames.Current.Sheet}";
        return new(
            $"{file.Path}: found no header with any of the columns {string.Join(", ", wanted.Columns)} in the sheet "
                + $"'{sheet.Name}'{advice}"
        );
    }
}
