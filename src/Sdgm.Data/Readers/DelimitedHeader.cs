using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>The line of a delimited file, and the separator, that best match the names wanted.</summary>
internal sealed record DelimitedHeader(string[] Names, char Separator, int Start, int Line, int Matches)
{
    public const string UsualSeparators = ",;\t|";
    private const int MostTitleLines = 50;

    // A title may name a column in passing. The fuller header then comes within this many lines.
    private const int LinesAfterTitle = 3;

    // A quoted name may hold a line break, but a quote that does not close this soon is a stray one.
    private const int LongestQuotedName = 200;
    private const int MostShownCharacters = 80;

    private int FilledNames => Names.Count(name => name.Length > 0);

    public static DelimitedHeader Find(string path, string text, IReadOnlyCollection<string> wanted, string separators)
    {
        // Spaces stand inside names too often to compete with the others.
        HashSet<string> known = [.. wanted.Select(Table.Normalised)];
        if ((Best(text, known, separators) ?? Best(text, known, " ")) is { } best)
            return best;

        ReadOnlySpan<char> content = text.AsSpan().TrimStart();
        if (content.IsEmpty)
            throw new DataException($"{path}: the file is empty");

        ReadOnlySpan<char> opening = content[..Math.Min(content.Length, MostShownCharacters)];
        int end = opening.IndexOfAny('\r', '\n');
        throw new DataException(
            $"{path}: found no header with any of the columns {string.Join(", ", wanted)}; "
                + $"the file begins \"{(end < 0 ? opening : opening[..end])}\""
        );
    }

    private static DelimitedHeader? Best(string text, HashSet<string> known, string separators)
    {
        DelimitedHeader? best = null;
        int start = 0;
        for (int line = 1; line <= MostTitleLines && start < text.Length; line++)
        {
            int end = EndOfLine(text, start);
            string content = text[start..end];
            foreach (char separator in separators)
            {
                string[] names = DelimitedFormat.Cells(content, separator);
                int matches = names.Select(Table.Normalised).Distinct().Count(known.Contains);
                var candidate = new DelimitedHeader(names, separator, start, line, matches);
                bool mayBeHeader = matches > 0 || (known.Count == 0 && candidate.FilledNames > 0);
                if (mayBeHeader && (best is null || candidate.IsBetterThan(best)))
                    best = candidate;
            }

            start = end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }

        return best;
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

    private bool IsBetterThan(DelimitedHeader earlier)
    {
        if (Matches != earlier.Matches)
            return Matches > earlier.Matches;
        return FilledNames > earlier.FilledNames && Line <= earlier.Line + LinesAfterTitle;
    }
}
