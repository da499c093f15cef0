namespace Sdgm.Formats;

/// <summary>What the cells of one table mean: numbers in the table's own style, truth values, or missing.</summary>
internal sealed class CellReader(Table table, char? givenMark)
{
    private static readonly HashSet<string> MissingWords = new(
        ["", "NA", "N/A", "#N/A", "NaN", "null", "."],
        StringComparer.OrdinalIgnoreCase
    );

    private static readonly Dictionary<string, double> Words = new(StringComparer.OrdinalIgnoreCase)
    {
        ["true"] = 1,
        ["false"] = 0,
        ["yes"] = 1,
        ["no"] = 0,
        ["inf"] = double.PositiveInfinity,
        ["-inf"] = double.NegativeInfinity,
    };

    // Null if nothing in the table shows which it is.
    private readonly char? decimalMark = givenMark ?? ShownMark(table);

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        MayBeWord(cell) && MissingWords.GetAlternateLookup<ReadOnlySpan<char>>().Contains(cell);

    public DataException Fault(Column column, int row, string cause) =>
        new($"{table.Path}:{table.Lines[row]}: row {row + 1}, column '{column.Header}': {cause}");

    /// <summary>Null for text.</summary>
    public double? TryNumber(Column column, int row)
    {
        ReadOnlySpan<char> cell = column[row];
        if (MayBeWord(cell) && Words.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out double word))
            return word;
        if (decimalMark is { } mark)
            return LocalNumber.Parse(cell, mark);

        // With no other evidence, a mark is decimal only if it is the one that goes with the format.
        char other = OtherMark(table.UsualDecimalMark);
        if (!cell.Contains(other) || LocalNumber.Parse(cell, other) is null)
            return LocalNumber.Parse(cell, table.UsualDecimalMark);
        string cause = $"'{cell}' is ambiguous, since '{other}' may mark decimals or thousands";
        throw Fault(column, row, $"{cause}; say which marks decimals with --decimal point or --decimal comma");
    }

    public double Number(Column column, int row, string advice = "")
    {
        if (TryNumber(column, row) is { } number)
            return number;
        ReadOnlySpan<char> cell = column[row];
        if (LocalNumber.Parse(cell, OtherMark(decimalMark)) is null)
            throw Fault(column, row, $"'{cell}' is not a number{advice}");
        throw Fault(column, row, $"'{cell}' does not use the decimal mark '{decimalMark}' that other numbers do");
    }

    // Spares most cells a lookup.
    private static bool MayBeWord(ReadOnlySpan<char> cell) => cell.IsEmpty || !char.IsAsciiDigit(cell[^1]);

    private static char OtherMark(char? mark) => mark == ',' ? '.' : ',';

    /// <summary>The mark of the first cell that is a number with one mark and not with the other.</summary>
    private static char? ShownMark(Table table)
    {
        foreach (Column column in table.Kept)
        {
            for (int row = 0; row < table.Lines.Count; row++)
            {
                if (!column[row].ContainsAny('.', ','))
                    continue;
                bool readsByPoint = LocalNumber.Parse(column[row], '.') is not null;
                bool readsByComma = LocalNumber.Parse(column[row], ',') is not null;
                if (readsByPoint != readsByComma)
                    return readsByPoint ? '.' : ',';
            }
        }

        return null;
    }
}
