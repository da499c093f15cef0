using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>The line of a delimited file, and the separator, that best match the names wanted.</summary>
internal sealed record DelimitedHeader(string[] Names, char Separator, int Start, int Line, int Matches)
    : Header(Names, Line, Matches)
{
    public const string UsualSeparators = ",;\t|";

    // A quoted name may hold a line break, but a quote that does not close this soon is a stray one.
    private const int LongestQuotedName = 200;
    private const int MaxShownCharacters = 80;

    public static DelimitedHeader Find(string path, string text, IReadOnlyCollection<string> wanted, string separators)
    {
        // Spaces stand inside names too often to compete with the others.
        HashSet<string> known = [.. wanted.Select(Table.Normalised)];
        if ((Best(Candidates(text, known, separators), known) ?? Best(Candidates(text, known, " "), known)) is { } best)
            return best;

        ReadOnlySpan<char> content = text.AsSpan().TrimStart();
        if (content.IsEmpty)
            throw DataException.In(path, "the file is empty");

        ReadOnlySpan<char> opening = content[..Math.Min(content.Length, MaxShownCharacters)];
        int end = opening.IndexOfAny('\r', '\n');
        throw DataException.In(
            path,
            $"found no header with any of the columns {string.Join(", ", wanted)}; "
                + $"the file begins \"{(end < 0 ? opening : opening[..end])}\""
        );
    }

    private static List<DelimitedHeader> Candidates(string text, HashSet<string> known, string separators)
    {
        List<DelimitedHeader> candidates = [];
        int start = 0;
        for (int line = 1; line <= MaxTitleLines && start < text.Length; line++)
        {
            int end = EndOfLine(text, start);
            string content = text[start..end];
            foreach (char separator in separators)
            {
                string[] names = DelimitedFormat.Cells(content, separator);
                candidates.Add(new(names, separator, start, line, CountMatches(names, known)));
            }

            start = end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }

        return candidates;
    }

    private static int EndOfLine(string text, int start)
    {
        bool isQuoted = false;
        for (int at = start; at < text.Length; at++)
        {
            isQuoted ^= text[at] == '"';
            if (text[at] is not ('\r' or '\n'))
                continue;
            ReadOnlySpan<char> ahead = text.AsSpan(at, Math.Min(LongestQuotedName, text.Length - at));
            if (!isQuoted || !ahead.Contains('"'))
                return at;
        }

        return text.Length;
    }
}
