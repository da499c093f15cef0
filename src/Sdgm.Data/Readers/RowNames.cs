using Sdgm.Data.Tables;

namespace Sdgm.Data.Readers;

/// <summary>Notices the names that R's write.table gives to rows, with no header over them.</summary>
internal static class RowNames
{
    // They are looked for in this many rows, within this many characters.
    private const int SampleRows = 10;
    private const int SampleCharacters = 1 << 16;

    /// <summary>The separator that follows them, or null if there are none. The text starts with the header.</summary>
    public static char? SeparatorAfter(DelimitedHeader header, string text)
    {
        string sample = text[..Math.Min(text.Length, SampleCharacters)];
        string[] lines = sample.Split(['\r', '\n'], SampleRows + 2, StringSplitOptions.RemoveEmptyEntries);
        bool endsMidRow = lines.Length > SampleRows + 1 || (sample.Length < text.Length && lines.Length > 2);
        string[] rows = lines[1..(endsMidRow ? ^1 : ^0)];

        // A header of one name does not show the separator.
        foreach (char separator in header.Names.Length == 1 ? "\t;, " : $"{header.Separator}")
        {
            if (rows is not [] && StartWithNames(rows, separator, header.Names.Length, isHeaderQuoted: text[0] == '"'))
                return separator;
        }

        return null;
    }

    private static bool StartWithNames(string[] lines, char separator, int width, bool isHeaderQuoted)
    {
        if (DelimitedFormat.Cells(lines[0], separator).Length != width + 1)
            return false;

        // The rest of a field that holds a line break is no row.
        lines = [.. lines.TakeWhile(line => line.AsSpan().Count('"') % 2 == 0).DefaultIfEmpty(lines[0])];
        string[][] rows = Array.ConvertAll(lines, line => DelimitedFormat.Cells(line, separator));
        if (!Array.TrueForAll(rows, cells => cells.Length == width + 1))
            return false;
        if (rows.DistinctBy(cells => cells[0]).Count() < rows.Length)
            return false;
        if (
            isHeaderQuoted
            && Array.TrueForAll(lines, line => line[0] == '"')
            && Array.Exists(rows, cells => cells[^1] != "")
        )
            return true;

        // Each row may just end in a separator.
        if (Array.TrueForAll(rows, cells => cells[^1] == ""))
            return false;

        // A comma may be in a number or a phrase, and in one column so may a space.
        bool countUp = rows.Select((cells, row) => cells[0] == $"{row + 1}").All(isNext => isNext);
        return separator switch
        {
            ',' when width == 1 => false,
            ',' => countUp || !Array.Exists(lines, HasDoubtfulComma),
            ' ' or ';' when width == 1 => countUp && Array.TrueForAll(rows, cells => IsPlainValue(cells[1])),
            _ => true,
        };
    }

    // As against the unit in "1 kg", or the thousands in "1 250".
    private static bool IsPlainValue(string cell) =>
        (CellReader.IsValue(cell) || CellReader.IsMissing(cell))
        && LocalNumber.Parse($"1 {cell}", '.') is null
        && LocalNumber.Parse($"1 {cell}", ',') is null;

    private static bool HasDoubtfulComma(string line)
    {
        string[] cells = DelimitedFormat.Cells(line, ',');
        bool MayBeOneNumber(string before, string after) =>
            before != ""
            && after != ""
            && (LocalNumber.Parse($"{before},{after}", ',') ?? LocalNumber.Parse($"{before},{after}", '.')) is not null;
        return line.Contains(", ", StringComparison.Ordinal)
            || cells.Zip(cells.Skip(1), MayBeOneNumber).Any(may => may);
    }
}
