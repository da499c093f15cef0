using nietras.SeparatedValues;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads the rows under a header into a table, and refuses those that do not match it.</summary>
internal sealed class DelimitedRows
{
    private readonly Table table;
    private readonly DelimitedHeader header;
    private readonly string text;
    private readonly char separator;
    private readonly int rowNameFields;
    private readonly int lastNamedField;
    private readonly List<int> fields = [];
    private readonly bool keepsEmptyRows;
    private readonly List<int> skippedLines = [];

    /// <summary>The text starts with the header.</summary>
    public DelimitedRows(Table table, DelimitedHeader header, string text, bool keepsEmptyRows)
    {
        this.table = table;
        this.header = header;
        this.text = text;
        this.keepsEmptyRows = keepsEmptyRows;
        char? afterRowNames = RowNames.SeparatorAfter(header, text);
        rowNameFields = afterRowNames is null ? 0 : 1;
        lastNamedField = rowNameFields + Array.FindLastIndex(header.Names, name => name.Length > 0);

        // With one column, a comma can only be part of a number.
        separator = afterRowNames ?? (Width == 1 ? '\t' : header.Separator);
    }

    private int Width => header.Names.Length;

    public void ReadAll()
    {
        table.UsualDecimalMark = separator == ';' ? ',' : '.';
        try
        {
            ReadRows();
        }
        catch (NotSupportedException)
        {
            throw UnclosedQuote(table.Lines.LastOrDefault(header.Line) + 1);
        }

        table.NoteEmptyLines(skippedLines);
        if (rowNameFields == 0 || text[0] == '"' || separator == ' ')
            return;
        string message =
            $"The rows of {table.Path} have one field more than its header, so their first was taken for row names"
            + (separator == ',' ? "; if a number has a comma in it, it needs quotes." : ".");
        table.Notes.Add(table.NoteOn(NoteKind.Layout, message));
    }

    private DataException UnclosedQuote(int line) =>
        DataException.At(table.Path, line, "a quote is opened here and never closed; the file may be cut short");

    private void ReadRows()
    {
        using SepReader reader = DelimitedFormat.Open(text, separator);

        // In one column a blank line is an empty row, unless no row follows it.
        List<int> blankLines = [];

        // Passes the header.
        reader.MoveNext();
        while (reader.MoveNext())
        {
            SepReader.Row row = reader.Current;
            int line = header.Line + row.LineNumberFrom - 1;
            if (row.Span.ContainsAny('\n', '\r') && HasStrayQuote(row.Span))
                throw DataException.At(
                    table.Path,
                    line,
                    "a stray quote runs this row into the next; "
                        + "put the whole field in quotes, and double those inside it"
                );

            DelimitedFormat.FindFields(row, separator, fields);
            int filled = fields.Count;
            ReadOnlySpan<char> last = filled == 0 ? "" : row[fields[^1]].Span;
            if (DelimitedFormat.IsQuoted(last) && last.Count('"') % 2 == 1 && last.TrimEnd() is not [_, .., '"'])
                throw UnclosedQuote(line);
            while (filled > 0 && DelimitedFormat.Content(row[fields[filled - 1]].Span).IsEmpty)
                filled--;
            if (filled == 0 && fields.Count <= 1 && !(Width == 1 && DelimitedFormat.IsQuoted(last)))
            {
                if (Width == 1)
                    blankLines.Add(line);
                continue;
            }

            if (blankLines.Count > 0)
                blankLines.ForEach(AddEmptyRow);
            blankLines.Clear();

            // pandas writes "" for a missing value that is alone in its row, so that it cannot pass for a blank line.
            if (filled == 0 && fields.Count > 1)
                AddEmptyRow(line);
            else
                AddRow(row, filled, line);
        }
    }

    private void AddEmptyRow(int line)
    {
        (keepsEmptyRows ? table.Lines : skippedLines).Add(line);
        if (keepsEmptyRows)
            table.All.ForEach(column => column.Add(""));
    }

    private void AddRow(SepReader.Row row, int filled, int line)
    {
        CheckWidth(fields.Count, filled, line);
        table.Lines.Add(line);
        for (int column = 0; column < Width; column++)
        {
            ReadOnlySpan<char> field =
                rowNameFields + column < fields.Count ? row[fields[rowNameFields + column]].Span : "";
            table.All[column].Add(DelimitedFormat.Content(field), DelimitedFormat.IsQuoted(field));
        }
    }

    private void CheckWidth(int count, int filled, int line)
    {
        if (filled <= Width + rowNameFields && count > lastNamedField)
            return;

        string found = count == 1 ? "1 field" : $"{count} fields";
        string hint = filled > Width && separator == ',' ? "; a number with a comma in it needs quotes" : "";
        if (count == Width + 1 && table.Lines is [])
            hint += "; if the first field holds row names, give it a header";
        throw DataException.At(table.Path, line, $"this row has {found}, and the header has {Width}{hint}");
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
