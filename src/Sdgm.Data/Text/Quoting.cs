using System.Globalization;
using System.Text;

namespace Sdgm.Data.Text;

/// <summary>Any text as one name of a formula, on one line: in backticks, with backslash escapes.</summary>
internal static class Quoting
{
    private const int DigitsOfEscape = 4;

    public static bool IsInName(char c) => char.IsLetterOrDigit(c) || c is '.' or '_';

    public static bool IsQuote(char c) => c is '`' or '"' or '\'';

    public static string IfNeeded(string name)
    {
        bool isPlain = name is [var first, ..] && (char.IsLetter(first) || first == '_') && name.All(IsInName);
        return isPlain ? name : $"`{string.Concat(name.Select(Escaped))}`";
    }

    /// <summary>Reads from an opening quote to just past its closing one. Null if there is none.</summary>
    public static string? Read(string text, ref int position)
    {
        char quote = text[position];
        var name = new StringBuilder();
        for (position++; position < text.Length && text[position] != quote; position++)
        {
            bool isEscape = text[position] == '\\' && position + 1 < text.Length;
            position += isEscape ? 1 : 0;
            ReadOnlySpan<char> digits = text.AsSpan(position + 1, Math.Min(DigitsOfEscape, text.Length - position - 1));
            if (
                isEscape
                && text[position] == 'u'
                && ushort.TryParse(digits, NumberStyles.HexNumber, null, out ushort code)
            )
            {
                name.Append((char)code);
                position += digits.Length;
            }
            else
            {
                name.Append(text[position]);
            }
        }

        position++;
        return position <= text.Length ? name.ToString() : null;
    }

    /// <summary>Splits at commas. An item that holds one, or starts with a quote, is quoted.</summary>
    public static string[] ReadList(string text)
    {
        List<string> items = [];
        for (int position = 0; position <= text.Length; position++)
        {
            int start = text.Length - text.AsSpan(position).TrimStart().Length;
            position = start;
            string? quoted = start < text.Length && IsQuote(text[start]) ? Read(text, ref position) : null;
            position = text.IndexOf(',', quoted is null ? start : position);
            position = position < 0 ? text.Length : position;
            items.Add(quoted ?? text[start..position].Trim());
        }

        return [.. items];
    }

    private static string Escaped(char c) =>
        c switch
        {
            '`' or '\\' => $"\\{c}",
            _ when char.IsControl(c) || char.IsSurrogate(c) || c is '\u2028' or '\u2029' => $"\\u{(int)c:x4}",
            _ => $"{c}",
        };
}
