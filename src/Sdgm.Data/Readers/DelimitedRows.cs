using nietras.SeparatedValues;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads the rows under a header into a table, and refuses those that do not match it.</summary>
internal sealed class DelimitedRows
{
    // Row names are looked for in this many rows, within this many characters.
    private const int SampleRows = 3;
    private const int SampleCharacters = 1 << 16;

    private readonly Table table;
    private readonly DelimitedHeader header;
    private readonly string text;
    private readonly char separator;
    private readonly int rowNameFields;
    private readonly int lastNamedField;
    private readonly List<int> fields = [];

    // The lines, between rows, that hold separators and nothing else.
    private readonly List<int> emptyRows = [];

    /// <summary>The text starts with the header.</summary>
    public DelimitedRows(Table table, DelimitedHeader header, string text)
    {
        this.table = table;
        this.header = header;
        this.text = text;
        rowNameFields = HasUnnamedRowNames() ? 1 : 0;
        lastNamedField = rowNameFields + Array.FindLastIndex(header.Names, name => name.Length > 0);

        // With one column, a comma can only be part of a number.
        separator = Width + rowNameFields == 1 ? '\t' : header.Separator;
    }

    private int Width => header.Names.Length;

    public void ReadAll()
    {
        table.UsualDecimalMark = separator == ';' ? ',' : '.';
        int innerBlankLines;
        try
        {
            innerBlankLines = ReadRows();
        }
        catch (NotSupportedException)
        {
            int line = table.Lines.LastOrDefault(header.Line) + 1;
            throw new DataException($"{table.Path}:{line}: a quote is opened here and never closed");
        }

        if (emptyRows.FindAll(line => line < table.Lines.LastOrDefault()) is [var first, ..] inner)
            table.Notes.Add(
                $"{table.Path}:{first}: every value of this row is missing, "
                    + $"and each such row was skipped ({inner.Count} in all)."
            );
        if (rowNameFields > 0 && text[0] != '"' && separator != ' ')
            table.Notes.Add(
                $"The rows of {table.Path} have one field more than its header, "
                    + "so their first was taken for row names; "
                    + "if a number has a comma in it, it needs quotes."
            );
        if (Width == 1 && innerBlankLines > 0)
            table.Notes.Add(
                $"Skipped {innerBlankLines} blank lines in {table.Path}; "
                    + "if they are missing values, later rows have moved up."
            );
    }

    /// <summary>Returns the number of blank lines between rows.</summary>
    private int ReadRows()
    {
        using SepReader reader = DelimitedFormat.Open(text, separator);
        int blanksSinceRow = 0;
        int innerBlanks = 0;

        // Passes the header.
        reader.MoveNext();
        while (reader.MoveNext())
        {
            SepReader.Row row = reader.Current;
            int line = header.Line + row.LineNumberFrom - 1;
            if (row.Span.ContainsAny('\n', '\r') && HasStrayQuote(row.Span))
                throw new DataException(
                    $"{table.Path}:{line}: a stray quote runs this row into the next; "
                        + "put the whole field in quotes, and double those inside it"
                );

            DelimitedFormat.FindFields(row, separator, fields);
            int filled = fields.Count;
            while (filled > 0 && DelimitedFormat.Content(row[fields[filled - 1]].Span).IsEmpty)
                filled--;
            if (filled == 0)
            {
                blanksSinceRow++;
                if (fields.Count > 1 && table.Lines.Count > 0)
                    emptyRows.Add(line);
                continue;
            }

            CheckWidth(fields.Count, filled, line);
            if (table.Lines.Count > 0)
                innerBlanks += blanksSinceRow;
            blanksSinceRow = 0;
            table.Lines.Add(line);
            for (int column = 0; column < Width; column++)
            {
                ReadOnlySpan<char> field =
                    rowNameFields + column < fields.Count ? row[fields[rowNameFields + column]].Span : "";
                table.All[column].Add(DelimitedFormat.Content(field), DelimitedFormat.IsQuoted(field));
            }
        }

        return innerBlanks;
    }

    private void CheckWidth(int count, int filled, int line)
    {
        if (filled <= Width + rowNameFields && count > lastNamedField)
            return;

        string found = count == 1 ? "1 field" : $"{count} fields";
        string hint = filled > Width && separator == ',' ? "; a number with a comma in it needs quotes" : "";
        throw new DataException($"{table.Path}:{line}: this row has {found}, and the header has {Width}{hint}");
    }

    // R's write.table gives the rows names, and no header over them. They count up, or are quoted.
    private bool HasUnnamedRowNames()
    {
        string sample = text[..Math.Min(text.Length, SampleCharacters)];
        string[] lines = sample.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        int rows = Math.Min(lines.Length - 1, SampleRows);

        // In one column, "1,5" and "2,7" are numbers with decimal commas.
        bool mayCount = Width > 1 || header.Separator != ',';
        for (int row = 1; row <= rows; row++)
        {
            string[] cells = DelimitedFormat.Cells(lines[row], header.Separator);
            if (cells.Length != Width + 1 || cells[^1].Length == 0)
                return false;
            bool isQuoted = lines[row][0] == '"' && text[0] == '"';
            bool countsUp = mayCount && cells[0] == $"{row}";
            if (!isQuoted && !countsUp && header.Separator != ' ')
                return false;
        }

        return rows > 0;
    }

    // A stray quote makes the parser run lines together, which would lose rows unseen.
    private bool HasStrayQuote(ReadOnlySpan<char> row)
    {
        bool isQuoted = false;
        for (int i = 0; i < row.Length; i++)
        {
            if (row[i] != '"')
                continue;
            ReadOnlySpan<char> after = row[(i + 1)..];
            bool isAtEdgeOfField = isQuoted ? MayFollowQuote(after) : MayPrecedeQuote(row[..i]);
            if (!isAtEdgeOfField)
                return true;
            isQuoted = !isQuoted;
            if (!isQuoted && !after.Contains('"'))
                return false;
        }

        return true;
    }

    private bool MayFollowQuote(ReadOnlySpan<char> after) =>
        after.TrimStart(' ') is not [var next, ..] || next == separator || next == '"';

    private bool MayPrecedeQuote(ReadOnlySpan<char> before) =>
        before.TrimEnd(' ') is not [.., var last] || last == separator || last == '"';
}
