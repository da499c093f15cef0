using ExcelDataReader;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Readers;

/// <summary>Makes a table of the cells under a sheet's header.</summary>
/// <param name="path">The table's name.</param>
/// <param name="sheet">It must have a header.</param>
/// <param name="wanted">The names that show the header, normalised.</param>
internal sealed class SheetTable(string path, Sheet sheet, HashSet<string> wanted)
{
    private const int Letters = 26;

    private readonly Header header = FindHeader(sheet, wanted)!;

    public static Header? FindHeader(Sheet sheet, HashSet<string> wanted)
    {
        Header Candidate(SheetRow row)
        {
            string[] names = NamesIn(sheet, row);
            return new(names, row.Line, Header.CountMatches(names, wanted));
        }

        return Header.Best(sheet.Rows.Take(Header.MaxTitleLines).Select(Candidate), wanted);
    }

    public Table Read(bool keepsEmptyRows)
    {
        // What stands to the right of the header is no part of the table.
        int width = header.Names.Length;
        List<SheetRow> rows = sheet.Rows.FindAll(row => row.Line > header.Line && row.Columns[0] < width);
        HashSet<int> filled = [.. rows.SelectMany(row => row.Columns)];
        int[] places = Loops.Where(width, place => header.Names[place] != "" || filled.Contains(place));
        long height = keepsEmptyRows && rows is [.., var last] ? last.Line - header.Line : rows.Count;
        if (height * places.Length > Table.MaxCells)
            throw DataException.In(path, $"the table has more than the limit of {Numbers.Count(Table.MaxCells)} cells");

        var table = new Table(path, places.Select(place => new Column(header.Names[place])));
        List<int> skippedLines = [];
        int line = header.Line;
        foreach (SheetRow row in rows)
        {
            for (line++; line < row.Line; line++)
            {
                if (keepsEmptyRows)
                    Add(table, places, new(line, [], []));
                else
                    skippedLines.Add(line);
            }

            Add(table, places, row);
        }

        table.NoteEmptyLines(skippedLines);
        for (int i = 0; i < places.Length; i++)
            ExplainMerges(table, table.All[i], places[i]);
        return table;
    }

    /// <summary>A name that is merged down over a header of several rows belongs to each.</summary>
    private static string[] NamesIn(Sheet sheet, SheetRow row)
    {
        var values = row.Columns.Zip(row.Values).ToDictionary();
        foreach (
            CellRange range in sheet.Merged.Where(range => range.FromRow + 1 < row.Line && row.Line <= range.ToRow + 1)
        )
        {
            if (sheet.Rows.Find(top => top.Line == range.FromRow + 1)?.At(range.FromColumn) is { } value)
                values[range.FromColumn] = value;
        }

        return Loops.Items(values.Keys.Max() + 1, place =>
            OnOneLine(TypedCells.LabelOf(values.GetValueOrDefault(place)) ?? "")
        );
    }

    private static string OnOneLine(string text) => Characters.Replacing(text, char.IsControl, ' ').Trim();

    private static void Add(Table table, int[] places, SheetRow row)
    {
        table.Lines.Add(row.Line);
        for (int i = 0; i < places.Length; i++)
        {
            // Text counts as unquoted, since a workbook cannot say whether its NA is a label.
            object? value = row.At(places[i]);
            if (value is string text)
                table.All[i].Add(OnOneLine(text));
            else if (!table.All[i].TryAddValue(value))
                throw new InvalidDataException($"a cell holds a {value!.GetType().Name}");
        }
    }

    private static string ColumnLetters(int place) =>
        (place < Letters ? "" : ColumnLetters(place / Letters - 1)) + (char)('A' + place % Letters);

    private static string NameOf(CellRange range) =>
        $"{ColumnLetters(range.FromColumn)}{range.FromRow + 1}:{ColumnLetters(range.ToColumn)}{range.ToRow + 1}";

    /// <summary>Only the first of some merged cells holds their value.</summary>
    private void ExplainMerges(Table table, Column column, int place)
    {
        CellRange[] ranges = Array.FindAll(sheet.Merged, range => range.FromColumn <= place && place <= range.ToColumn);
        if (ranges is [])
            return;

        CellRange? Over(int line) => Array.Find(ranges, range => range.FromRow < line && line <= range.ToRow + 1);
        column.WhyMissing = row =>
            Over(table.Lines[row]) is { } range
                ? $"the cells {NameOf(range)} are merged, and only the first holds a value"
                : null;
        if (
            Over(header.Line) is not { } heading
            || heading.ToColumn == place
            || !wanted.Contains(Table.Normalised(column.Header))
        )
            return;
        string message =
            $"In {path}, the header '{column.Header}' stands in the merged cells {NameOf(heading)}, "
            + "and only the first column under it was read.";
        table.Notes.Add(table.NoteOn(NoteKind.Layout, message) with { Column = column.Header });
    }
}
