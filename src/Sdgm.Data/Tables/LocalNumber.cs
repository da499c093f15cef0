using System.Globalization;

namespace Sdgm.Data.Tables;

/// <summary>Reads numbers as spreadsheets show them, such as 1.234,5 or 1'234.5.</summary>
internal static class LocalNumber
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    // Longer than any number with its digits grouped.
    private const int MaxCharacters = 64;
    private const int DigitsInGroup = 3;
    private const char TypographicMinus = '\u2212';

    /// <summary>Null if it is no number with this decimal mark.</summary>
    public static double? Parse(ReadOnlySpan<char> cell, char decimalMark)
    {
        bool mayBePlain = decimalMark == '.' || !cell.Contains('.');
        if (mayBePlain && ParsePlain(cell) is { } plain)
            return plain;
        if (cell.Length is 0 or > MaxCharacters || char.IsLetter(cell[0]))
            return null;

        int wholeEnd = cell.IndexOfAny(decimalMark, 'e', 'E');
        if (wholeEnd < 0)
            wholeEnd = cell.Length;
        if (!IsWellGrouped(cell[..wholeEnd]))
            return null;

        Span<char> cleaned = stackalloc char[cell.Length];
        int length = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            if (i < wholeEnd && IsGroupMark(cell[i]))
                continue;
            if (cell[i] is '.' or ',' && cell[i] != decimalMark)
                return null;
            cleaned[length++] = cell[i] switch
            {
                ',' => '.',
                TypographicMinus => '-',
                var other => other,
            };
        }

        return ParsePlain(cleaned[..length]);
    }

    private static double? ParsePlain(ReadOnlySpan<char> text) =>
        double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value) ? value : null;

    private static bool IsGroupMark(char c) => c is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\'' or '\u2019';

    /// <summary>Marks may only group digits in threes, after a first group that does not start with zero.</summary>
    private static bool IsWellGrouped(ReadOnlySpan<char> whole)
    {
        bool isGrouped = false;
        int digits = 0;
        foreach (char c in whole)
        {
            if (char.IsAsciiDigit(c))
                digits++;
            if (!IsGroupMark(c))
                continue;
            bool isGroup = isGrouped ? digits == DigitsInGroup : digits is > 0 and <= DigitsInGroup;
            if (!isGroup)
                return false;
            isGrouped = true;
            digits = 0;
        }

        if (!isGrouped)
            return true;
        char firstDigit = whole[whole.IndexOfAnyInRange('0', '9')];
        return digits == DigitsInGroup && firstDigit != '0';
    }
}
