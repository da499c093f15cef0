using nietras.SeparatedValues;

namespace Sdgm.Formats;

/// <summary>Reads CSV, TSV and their kin.</summary>
internal sealed class DelimitedFormat : IDataFormat
{
    public static SepReader Open(string text, char separator)
    {
        var options = new SepReaderOptions
        {
            Sep = new Sep(separator),
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.All,
        };
        return options.FromText(text);
    }

    public static string[] Cells(string line, char separator)
    {
        using SepReader reader = Open(line, separator);
        return reader.MoveNext() ? [.. reader.Current[..].ToStringsArray().Select(cell => cell.Trim())] : [];
    }

    public bool Recognises(DataFile file) => true;

    public IFileContent Read(DataFile file, IReadOnlyCollection<string> wantedColumns)
    {
        var header = DelimitedHeader.Find(file, wantedColumns);
        var table = new Table(file.Path, header.Names, wantedColumns);
        new DelimitedRows(table, header, file.Text[header.Start..]).ReadAll();
        return table;
    }
}
