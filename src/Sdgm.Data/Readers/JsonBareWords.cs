using System.Text;

namespace Sdgm.Data.Readers;

/// <summary>Stan allows NaN and Infinity without quotes, and JSON does not.</summary>
internal static class JsonBareWords
{
    /// <summary>Quotes each such word, or writes NaN as something else.</summary>
    public static string Quote(string text, string? forNaN = null)
    {
        var quoted = new StringBuilder();
        int copied = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] == '"')
            {
                i = LastOfString(text, i);
            }
            else if (text[i] == '/')
            {
                i = LastOfComment(text, i);
            }
            else if (text[i] is 'N' or 'I' or 'i' || text.AsSpan(i).StartsWith("nan"))
            {
                bool isSigned = i > 0 && text[i - 1] is '-' or '+';
                int start = isSigned ? i - 1 : i;
                i = LastOfWord(text, i);
                quoted.Append(text.AsSpan(copied..start));
                copied = i + 1;
                ReadOnlySpan<char> word = text.AsSpan(start..copied);
                if (forNaN is not null && word is "NaN" or "nan")
                    quoted.Append(forNaN);
                else
                    quoted.Append('"').Append(word).Append('"');
            }
        }

        return copied == 0 ? text : quoted.Append(text.AsSpan(copied)).ToString();
    }

    /// <summary>What follows any white space and comments at the start.</summary>
    public static ReadOnlySpan<char> AfterComments(ReadOnlySpan<char> text)
    {
        text = text.TrimStart();
        while (text is ['/', '/' or '*', ..])
            text = text[Math.Min(LastOfComment(text, 0) + 1, text.Length)..].TrimStart();
        return text;
    }

    private static int LastOfString(string text, int opening)
    {
        int at = opening + 1;
        while (at < text.Length && text[at] != '"')
            at += text[at] == '\\' ? 2 : 1;
        return at;
    }

    private static int LastOfComment(ReadOnlySpan<char> text, int opening)
    {
        string closing = text[opening..].StartsWith("/*") ? "*/" : "\n";
        int found = text[(opening + 1)..].IndexOf(closing);
        return found < 0 ? text.Length : opening + found + closing.Length;
    }

    private static int LastOfWord(string text, int first)
    {
        int last = first;
        while (last + 1 < text.Length && char.IsAsciiLetter(text[last + 1]))
            last++;
        return last;
    }
}
