using System.Text;
using System.Text.Json;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// Reads JSON records, in a list or one to a line, as jsonlite and pandas write a data frame. A key that a record
/// lacks is missing.
/// </summary>
internal sealed class JsonRecordsFormat : IDataFormat
{
    public bool Recognises(DataFile file) =>
        (JsonBareWords.AfterComments(file.Text) is ['[', .. var rest] && JsonBareWords.AfterComments(rest) is ['{', ..])
        || IsLines(file);

    public IFileContent Read(DataFile file, ReadRequest wanted)
    {
        // The parser reads the same bytes, with no line break added or lost. A bare NaN is missing in any column.
        string text = JsonBareWords.Quote(file.Text, forNaN: "null");
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        return JsonFormat.Parse(file.Path, text, (ref reader, path) => Records(ref reader, path, bytes), IsLines(file));
    }

    private static bool IsLines(DataFile file)
    {
        ReadOnlySpan<char> text = JsonBareWords.AfterComments(file.Text);
        if (text is not ['{', ..])
            return false;
        if (file.HasExtension(".jsonl") || file.HasExtension(".ndjson"))
            return true;
        int end = text.IndexOfAny('\r', '\n');
        return end >= 0 && text[..end].TrimEnd() is [.., '}'] && text[end..].TrimStart() is ['{', ..];
    }

    private static Table Records(ref Utf8JsonReader reader, string path, byte[] bytes)
    {
        var table = new Table(path, []);
        Dictionary<string, Column> columns = [];
        int line = 1;
        int counted = 0;
        if (reader.TokenType == JsonTokenType.StartArray)
            reader.Read();
        do
        {
            line += bytes.AsSpan(counted..(int)reader.TokenStartIndex).Count((byte)'\n');
            counted = (int)reader.TokenStartIndex;
            if (reader.TokenType != JsonTokenType.StartObject)
                throw DataException.At(path, line, $"item {table.Lines.Count + 1} of the list of records is no record");

            ReadRecord(ref reader, table, columns, line);
            table.Lines.Add(line);
            table.All.ForEach(column => Pad(column, table.Lines.Count));
        } while (reader.Read() && reader.TokenType != JsonTokenType.EndArray);

        return table;
    }

    private static void ReadRecord(ref Utf8JsonReader reader, Table table, Dictionary<string, Column> columns, int line)
    {
        int row = table.Lines.Count;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string key = reader.GetString()!;
            if (columns.TryAdd(key, new(key)))
                table.All.Add(columns[key]);

            // Records with few keys in common would make a table far larger than their file.
            if ((row + 1L) * columns.Count > Table.MaxCells)
                throw DataException.At(
                    table.Path,
                    line,
                    $"the records make more than {Numbers.Count(Table.MaxCells)} cells"
                );
            if (columns[key].Count > row)
                throw DataException.At(table.Path, line, $"record {row + 1} has '{key}' twice");

            Pad(columns[key], row);
            reader.Read();
            AddCell(ref reader, columns[key], line);
            reader.Skip();
        }
    }

    private static void AddCell(ref Utf8JsonReader reader, Column column, int line)
    {
        if (reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject)
            column.Fault ??= $"holds a list or an object on line {line}, where a number or a label is needed";
        column.TryAddValue(
            reader.TokenType switch
            {
                JsonTokenType.String => reader.GetString(),
                JsonTokenType.Number => TypedCells.OfNumeral(Encoding.UTF8.GetString(reader.ValueSpan)),
                JsonTokenType.True or JsonTokenType.False => Encoding.UTF8.GetString(reader.ValueSpan),
                _ => null,
            }
        );
    }

    private static void Pad(Column column, int rows)
    {
        while (column.Count < rows)
            column.Add("");
    }
}
