using System.Runtime.InteropServices;
using nietras.SeparatedValues;

namespace Sdgm.Formats;

/// <summary>The cells of one column, as text, packed so that a million rows make no million strings.</summary>
internal sealed class Column(string header)
{
    private readonly List<char> characters = [];
    private readonly List<int> starts = [0];

    public string Header { get; } = header;

    public ReadOnlySpan<char> this[int row] => CollectionsMarshal.AsSpan(characters)[starts[row]..starts[row + 1]];

    public void Add(ReadOnlySpan<char> cell)
    {
        characters.AddRange(cell);
        starts.Add(characters.Count);
    }
}

/// <summary>The wanted columns of a CSV or TSV file. The separator and the header are those that best match the names wanted.</summary>
internal sealed class Table
{
    private const int MostTitleLines = 50;

    private readonly Dictionary<string, Column> columns = [];

    public Table(string path, string text, IReadOnlyCollection<string> wanted)
    {
        Path = path;
        (Separator, int headerStart, int headerLine, Headers) = FindHeader(text, wanted);
        Dictionary<int, Column> used = [];
        foreach (string name in wanted)
        {
            if (IndexOf(name, wanted) is { } index)
                columns[name] = used[index] = used.GetValueOrDefault(index) ?? new(Headers[index]);
        }

        ReadRows(text[headerStart..], headerLine, [.. used]);
    }

    public string Path { get; }

    public char Separator { get; private set; }

    public string[] Headers { get; }

    /// <summary>By the name that was wanted.</summary>
    public IReadOnlyDictionary<string, Column> Columns => columns;

    /// <summary>The file's line for each row.</summary>
    public List<int> Lines { get; } = [];

    /// <summary>Blank lines between rows. In a table of one column they may be missing values.</summary>
    public int InnerBlankLines { get; private set; }

    /// <summary>Letter case, and spaces, dots and hyphens for underscores, make no difference.</summary>
    private static string Normalised(string name) =>
        string.Join(
            '_',
            name.ToUpperInvariant()
                .Split([' ', '\t', '\r', '\n', '\u00A0', '.', '-', '_', '#'], StringSplitOptions.RemoveEmptyEntries)
        );

    private static SepReader Open(string text, char separator) =>
        new SepReaderOptions
        {
            Sep = new Sep(separator),
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.All,
        }.FromText(text);

    private static string[] Cells(string line, char separator)
    {
        using SepReader reader = Open(line, separator);
        return reader.MoveNext() ? [.. reader.Current[..].ToStringsArray().Select(cell => cell.Trim())] : [];
    }

    private (char Separator, int Start, int Line, string[] Headers) FindHeader(
        string text,
        IReadOnlyCollection<string> wanted
    )
    {
        HashSet<string> names = [.. wanted.Select(Normalised)];
        (int Matches, char Separator, int Start, int Line, string[] Headers) best = (0, ',', 0, 0, []);
        string? first = null;
        for (int line = 1, start = 0; line <= MostTitleLines && start < text.Length; line++)
        {
            int end = start;
            for (
                bool quoted = false;
                end < text.Length
                    && (
                        text[end] is not ('\r' or '\n')
                        || (quoted && text.AsSpan(end, Math.Min(200, text.Length - end)).Contains('"'))
                    );
                end++
            )
                quoted ^= text[end] == '"';
            string content = text[start..end];
            first ??= content.Trim().Length > 0 ? content : null;
            foreach (char separator in ",;\t|")
            {
                string[] cells = Cells(content, separator);
                int matches = cells.Select(Normalised).Distinct().Count(names.Contains);
                if (
                    matches > best.Matches
                    || (
                        matches > 0
                        && matches == best.Matches
                        && cells.Count(cell => cell.Length > 0) > best.Headers.Count(cell => cell.Length > 0)
                        && line <= best.Line + 3
                    )
                )
                    best = (matches, separator, start, line, cells);
            }

            start = end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }

        if (best.Matches > 0)
            return (best.Separator, best.Start, best.Line, best.Headers);
        throw new DataException(
            first is null
                ? $"{Path}: the file is empty"
                : $"{Path}: found no header with any of the columns {string.Join(", ", wanted)}; the file begins \"{first[..Math.Min(first.Length, 80)]}\""
        );
    }

    private int? IndexOf(string name, IReadOnlyCollection<string> wanted)
    {
        int[] Matching(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, Headers.Length).Where(index => matches(Headers[index]))];
        int[] found = Matching(header => header == name);
        if (found.Length == 0)
            found = Matching(header => Normalised(header) == Normalised(name) && !wanted.Contains(header));
        return found.Length <= 1
            ? found.Cast<int?>().FirstOrDefault()
            : throw new DataException(
                $"{Path}: columns {string.Join(" and ", found.Select(index => $"{index + 1} ('{Headers[index]}')"))} could each be '{name}'; rename one"
            );
    }

    private void ReadRows(string text, int headerLine, KeyValuePair<int, Column>[] used)
    {
        int width = Headers.Length,
            shift = HasUnnamedRowNames(text) ? 1 : 0,
            blanks = 0;

        // With one column, a comma can only be part of a number.
        if (width == 1 && shift == 0)
            Separator = '\t';
        using SepReader reader = Open(text, Separator);
        try
        {
            for (reader.MoveNext(); reader.MoveNext(); )
            {
                SepReader.Row row = reader.Current;
                int line = headerLine + row.LineNumberFrom - 1,
                    filled = row.ColCount;
                if (row.Span.ContainsAny('\n', '\r'))
                    CheckQuotes(row.Span, line);
                while (filled > 0 && row[filled - 1].Span.IsWhiteSpace())
                    filled--;
                if (filled == 0)
                {
                    blanks++;
                    continue;
                }

                if (
                    filled > width + shift
                    || row.ColCount - shift <= Array.FindLastIndex(Headers, header => header.Length > 0)
                )
                {
                    string hint =
                        filled > width && Separator == ',' ? "; a number with a comma in it needs quotes" : "";
                    throw new DataException(
                        $"{Path}:{line}: this row has {row.ColCount} field{(row.ColCount == 1 ? "" : "s")}, and the header has {width}{hint}"
                    );
                }

                (InnerBlankLines, blanks) = (InnerBlankLines + (Lines.Count > 0 ? blanks : 0), 0);
                Lines.Add(line);
                foreach ((int index, Column column) in used)
                    column.Add(row[index + shift].Span.Trim());
            }
        }
        catch (NotSupportedException)
        {
            throw new DataException(
                $"{Path}:{Lines.LastOrDefault(headerLine) + 1}: a quote is opened here and never closed"
            );
        }
    }

    // R's write.table gives the rows names, and no header over them. They count up, or are quoted.
    private bool HasUnnamedRowNames(string text)
    {
        string[] lines =
        [
            .. text[..Math.Min(text.Length, 1 << 16)]
                .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Skip(1)
                .Take(3),
        ];
        return lines.Length > 0
            && lines
                .Index()
                .All(line =>
                    Cells(line.Item, Separator) is var cells
                    && cells.Length == Headers.Length + 1
                    && cells[^1].Length > 0
                    && (
                        line.Item[0] == '"' && text[0] == '"'
                        || (cells[0] == $"{line.Index + 1}" && (Headers.Length > 1 || Separator != ','))
                    )
                );
    }

    // A stray quote makes the parser run lines together, which would lose rows unseen.
    private void CheckQuotes(ReadOnlySpan<char> row, int line)
    {
        bool quoted = false;
        for (int i = 0; i < row.Length; i++)
        {
            if (row[i] != '"')
                continue;
            ReadOnlySpan<char> beside = quoted ? row[(i + 1)..].TrimStart(' ') : row[..i].TrimEnd(' ');
            if (
                beside.Length > 0
                && (quoted ? beside[0] : beside[^1]) is var neighbour
                && neighbour != Separator
                && neighbour != '"'
            )
                break;
            if (!(quoted = !quoted) && !row[(i + 1)..].Contains('"'))
                return;
        }

        throw new DataException(
            $"{Path}:{line}: a stray quote runs this row into the next; put the whole field in quotes, and double those inside it"
        );
    }
}
