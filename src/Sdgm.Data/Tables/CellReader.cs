using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Tables;

/// <summary>What the cells of one table mean: numbers in the table's own style, truth values, or missing.</summary>
/// <param name="table">The cells.</param>
/// <param name="givenMark">The decimal mark, if the user gave one.</param>
/// <param name="numberColumns">Those that the model may read as numbers, whose style counts first.</param>
/// <param name="labelColumns">Those that it reads as labels, whose style says nothing.</param>
/// <param name="notes">Takes a guess that the user should know of.</param>
internal sealed class CellReader(
    Table table,
    char? givenMark,
    List<Column> numberColumns,
    List<Column> labelColumns,
    NoteList notes
)
{
    private static readonly HashSet<string> MissingWords = new(
        [
            "",
            "NA",
            "N/A",
            "<NA>",
            "NaN",
            "null",
            ".",
            "#N/A",
            "#DIV/0!",
            "#VALUE!",
            "#REF!",
            "#NAME?",
            "#NUM!",
            "#NULL!",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    private static readonly Dictionary<string, double> Words = new(StringComparer.OrdinalIgnoreCase)
    {
        ["true"] = 1,
        ["false"] = 0,
        ["yes"] = 1,
        ["no"] = 0,
        ["inf"] = double.PositiveInfinity,
        ["+inf"] = double.PositiveInfinity,
        ["-inf"] = double.NegativeInfinity,
    };

    private bool hasLookedForMark;

    // Null if nothing in the table shows which it is.
    private char? decimalMark;

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        MayBeWord(cell) && MissingWords.GetAlternateLookup<ReadOnlySpan<char>>().Contains(cell);

    /// <summary>Whether it is a number with either decimal mark.</summary>
    public static bool IsNumeral(ReadOnlySpan<char> cell) =>
        (LocalNumber.Parse(cell, '.') ?? LocalNumber.Parse(cell, ',')) is not null;

    /// <summary>Whether it is a number, or a word for one.</summary>
    public static bool IsValue(ReadOnlySpan<char> cell) => (WordValue(cell) is not null) || IsNumeral(cell);

    public static bool IsTrueOrFalse(ReadOnlySpan<char> cell) =>
        cell.Equals("true", StringComparison.OrdinalIgnoreCase)
        || cell.Equals("false", StringComparison.OrdinalIgnoreCase);

    public static double? WordValue(ReadOnlySpan<char> cell) =>
        MayBeWord(cell) && Words.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out double value)
            ? value
            : null;

    /// <summary>An error at a cell. For one that was looked up, the place is in the table that holds it.</summary>
    public DataException Fault(Column column, int row, string cause)
    {
        if (column.Lookup is { } lookup && lookup.Rows[row] >= 0)
            return lookup.Cells.Fault(lookup.Original, lookup.Rows[row], cause);
        if (row == 0 && StartsWithUnits())
            cause += "; if this row holds units or a second header, delete it";
        string place = table.HasLines ? table.Place(row) : table.Path;
        return new($"{place}: row {row + 1}, column '{column.Header}': {cause}")
        {
            Path = table.Path,
            Line = table.Lines[row],
            Column = column.Header,
        };
    }

    /// <summary>Null for text.</summary>
    public double? TryNumber(Column column, int row)
    {
        if (column.StoredNumber(row) is { } stored)
            return stored;
        if (column.Lookup is { } lookup && lookup.Rows[row] >= 0)
            return lookup.Cells.TryNumber(lookup.Original, lookup.Rows[row]);

        ReadOnlySpan<char> cell = column.Text(row);
        if (WordValue(cell) is { } word)
            return word;
        if (!cell.ContainsAny('.', ','))
            return LocalNumber.Parse(cell, '.');
        if (DecimalMark(column) is { } mark)
            return LocalNumber.Parse(cell, mark);

        // With no other evidence, a mark is decimal only if it is the one that goes with the format.
        char other = OtherMark(table.UsualDecimalMark);
        if (!cell.Contains(other) || LocalNumber.Parse(cell, other) is null)
            return LocalNumber.Parse(cell, table.UsualDecimalMark);

        string cause = $"'{cell}' is ambiguous, since '{other}' may mark decimals or thousands";
        throw Fault(column, row, $"{cause}; say which marks decimals with {OptionNames.Current.DecimalChoices}");
    }

    public double Number(Column column, int row, string advice = "")
    {
        if (TryNumber(column, row) is { } number)
            return number;
        if (column.Lookup is { } lookup && lookup.Rows[row] >= 0)
            return lookup.Cells.Number(lookup.Original, lookup.Rows[row], advice);

        ReadOnlySpan<char> cell = column[row];
        if (!IsNumeral(cell))
            throw Fault(column, row, $"'{cell}' is not a number{advice}");
        throw Fault(column, row, $"'{cell}' does not use the decimal mark '{decimalMark}' that other numbers do");
    }

    // Spares most cells a lookup.
    private static bool MayBeWord(ReadOnlySpan<char> cell) => cell.IsEmpty || !char.IsAsciiDigit(cell[^1]);

    private static char OtherMark(char mark) => mark == ',' ? '.' : ',';

    /// <summary>The mark of the first cell of text that is a number with one mark and not with the other.</summary>
    private static char? MarkShownBy(Column column)
    {
        for (int row = 0; row < column.Count && column.Lookup is null; row++)
        {
            if (!column.Text(row).ContainsAny('.', ','))
                continue;
            bool readsByPoint = LocalNumber.Parse(column.Text(row), '.') is not null;
            bool readsByComma = LocalNumber.Parse(column.Text(row), ',') is not null;
            if (readsByPoint != readsByComma)
                return readsByPoint ? '.' : ',';
        }

        return null;
    }

    private static bool IsNumeric(Column column) =>
        Enumerable.Range(0, column.Count).All(row => IsMissing(column.Text(row)) || IsValue(column.Text(row)));

    private bool StartsWithUnits() =>
        table.Lines.Count > 1
        && !table.All.Exists(column => IsNumeral(column[0]))
        && table.All.Exists(column => !column.IsMissing(0) && IsNumeral(column[1]));

    private char? DecimalMark(Column inHand)
    {
        if (!hasLookedForMark)
        {
            decimalMark = givenMark
                ?? numberColumns.Append(inHand).Select(MarkShownBy).FirstOrDefault(mark => mark is not null)
                ?? MarkOfOthers();
        }

        hasLookedForMark = true;
        return decimalMark;
    }

    /// <summary>
    /// Columns that are not read might be labels, such as versions, so they settle it only with a note.
    /// </summary>
    private char? MarkOfOthers()
    {
        IEnumerable<Column> others = table.All.Except(numberColumns).Except(labelColumns);
        var byMark = others.Where(IsNumeric).GroupBy(MarkShownBy).Where(group => group.Key is not null).ToList();
        if (byMark is not [var only])
            return null;

        string shownBy = only.First().Header;
        string message =
            $"The decimal mark of {table.Path} was taken to be '{only.Key}', as in its column '{shownBy}', "
            + "and the other mark to stand between thousands; "
            + $"if that is wrong, give {OptionNames.Current.DecimalMark}.";
        if (only.Key != table.UsualDecimalMark)
            notes.Add(table.NoteOn(NoteKind.DecimalMark, message) with { Column = shownBy });
        return only.Key;
    }
}
