using nietras.SeparatedValues;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>Reads CSV, TSV and their kin.</summary>
internal sealed class DelimitedFormat : IDataFormat
{
    /// <summary>Fields keep their quotes, since a quoted word may mean another thing.</summary>
    public static SepReader Open(string text, char separator)
    {
        var options = new SepReaderOptions
        {
            Sep = new Sep(separator),
            HasHeader = false,
            DisableColCountCheck = true,
        };
        return options.FromText(text);
    }

    public static bool IsQuoted(ReadOnlySpan<char> field) => field.TrimStart() is ['"', ..];

    public static ReadOnlySpan<char> Content(ReadOnlySpan<char> field)
    {
        ReadOnlySpan<char> trimmed = field.Trim();
        if (trimmed is not ['"', .. var rest])
            return trimmed;

        ReadOnlySpan<char> inside = rest is [.. var closed, '"'] ? closed : rest;
        return (
            inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inside
        ).Trim();
    }

    /// <summary>Sets the numbers of a row's fields. A run of spaces is one separator.</summary>
    public static void FindFields(SepReader.Row row, char separator, List<int> fields)
    {
        fields.Clear();
        for (int field = 0; field < row.ColCount; field++)
        {
            if (separator != ' ' || !row[field].Span.IsWhiteSpace())
                fields.Add(field);
        }
    }

    public static string[] Cells(string line, char separator)
    {
        using SepReader reader = Open(line, separator);
        if (!reader.MoveNext())
            return [];

        List<int> fields = [];
        FindFields(reader.Current, separator, fields);
        return [.. fields.ConvertAll(field => Content(reader.Current[field].Span).ToString())];
    }

    public static Table Read(
        string path,
        string text,
        ReadRequest wanted,
        string separators = DelimitedHeader.UsualSeparators
    )
    {
        var header = DelimitedHeader.Find(path, text, wanted.Columns, separators);
        var table = new Table(path, header.Names.Select(name => new Column(name)));
        if (!wanted.WantsOnlyHeader)
            new DelimitedRows(table, header, text[header.Start..], wanted.KeepsEmptyRows).ReadAll();
        return table;
    }

    public bool Recognises(DataFile file) => true;

    public IFileContent Read(DataFile file, ReadRequest wanted) => Read(file.Path, file.Text, wanted);
}
