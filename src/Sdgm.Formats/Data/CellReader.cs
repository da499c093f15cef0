using System.Globalization;

namespace Sdgm.Formats;

/// <summary>What the cells of one table mean: numbers in the table's own style, truth values, or missing.</summary>
internal sealed class CellReader
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> MissingWords = new HashSet<string>(
        ["", "NA", "N/A", "#N/A", "NaN", "null", "."],
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    private static readonly Dictionary<string, double>.AlternateLookup<ReadOnlySpan<char>> Words = new Dictionary<
        string,
        double
    >(StringComparer.OrdinalIgnoreCase)
    {
        ["true"] = 1,
        ["false"] = 0,
        ["yes"] = 1,
        ["no"] = 0,
        ["inf"] = double.PositiveInfinity,
        ["-inf"] = double.NegativeInfinity,
    }.GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly Table table;

    // Null if nothing in the table shows which it is.
    private readonly char? decimalMark;

    public CellReader(Table table, char? givenMark)
    {
        this.table = table;
        decimalMark = givenMark;
        foreach (Column column in table.Columns.Values)
        {
            for (int row = 0; row < table.Lines.Count && decimalMark is null; row++)
            {
                if (!column[row].ContainsAny('.', ','))
                    continue;
                bool byPoint = Parse(column[row], '.') is not null,
                    byComma = Parse(column[row], ',') is not null;
                if (byPoint != byComma)
                    decimalMark = byPoint ? '.' : ',';
            }
        }
    }

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        (cell.Length == 0 || !char.IsAsciiDigit(cell[^1])) && MissingWords.Contains(cell);

    public DataException Fault(Column column, int row, string cause) =>
        new($"{table.Path}:{table.Lines[row]}: row {row + 1}, column '{column.Header}': {cause}");

    /// <summary>Null for text.</summary>
    public double? TryNumber(Column column, int row)
    {
        ReadOnlySpan<char> cell = column[row];
        if (cell.Length > 0 && !char.IsAsciiDigit(cell[^1]) && Words.TryGetValue(cell, out double word))
            return word;
        if (decimalMark is { } mark)
            return Parse(cell, mark);

        // With no other evidence, a mark is decimal only if it is the one that goes with the separator.
        char usual = table.Separator == ';' ? ',' : '.',
            other = usual == '.' ? ',' : '.';
        return !cell.Contains(other) || Parse(cell, other) is null
            ? Parse(cell, usual)
            : throw Fault(
                column,
                row,
                $"'{cell}' is ambiguous, since '{other}' may mark decimals or thousands; say which marks decimals with --decimal point or --decimal comma"
            );
    }

    public double Number(Column column, int row, string advice = "") =>
        TryNumber(column, row)
        ?? throw Fault(
            column,
            row,
            Parse(column[row], decimalMark == ',' ? '.' : ',') is null
                ? $"'{column[row]}' is not a number{advice}"
                : $"'{column[row]}' does not use the decimal mark '{decimalMark}' that other numbers do"
        );

    private static double? Parse(ReadOnlySpan<char> cell, char mark)
    {
        if (
            (mark == '.' || !cell.Contains('.'))
            && double.TryParse(cell, Plain, CultureInfo.InvariantCulture, out double plain)
        )
            return plain;
        if (cell.Length is 0 or > 64 || char.IsLetter(cell[0]))
            return null;

        // Other marks may only group the whole part in threes, after a first group that does not start with zero.
        Span<char> cleaned = stackalloc char[cell.Length];
        int length = 0,
            digits = 0,
            firstDigit = -1;
        bool grouped = false,
            whole = true;
        foreach (char c in cell)
        {
            if (whole && c != mark && c is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\'' or '\u2019')
            {
                if (grouped ? digits != 3 : digits is 0 or > 3 || cleaned[firstDigit] == '0')
                    return null;
                (grouped, digits) = (true, 0);
                continue;
            }

            if (c is '.' or ',' && c != mark)
                return null;
            if (whole && char.IsAsciiDigit(c) && digits++ == 0 && firstDigit < 0)
                firstDigit = length;
            whole &= c != mark && c is not ('e' or 'E');
            cleaned[length++] =
                c == mark ? '.'
                : c == '\u2212' ? '-'
                : c;
        }

        return
            (!grouped || digits == 3)
            && double.TryParse(cleaned[..length], Plain, CultureInfo.InvariantCulture, out double value)
            ? value
            : null;
    }
}
