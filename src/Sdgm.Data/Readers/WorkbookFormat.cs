using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>
/// Reads one sheet of an Excel workbook, by way of its text, so that its rows are judged as any table's are.
/// </summary>
internal sealed class WorkbookFormat : IDataFormat
{
    public bool Recognises(DataFile file) => file.IsZip || file.IsOldWorkbook;

    public IFileContent Read(DataFile file, ReadRequest wanted)
    {
        Table table = DelimitedFormat.Read(file.Path, TextOf(file, wanted.Sheet), wanted, "\t");
        table.FixesDecimalMark = true;
        return table;
    }

    private static string TextOf(DataFile file, string? sheet)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            CheckUnpackedSize(file);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(file.Open());
            List<string> names = [];
            do
            {
                names.Add(reader.Name);
                if (
                    sheet is null
                        ? reader.VisibleState == "visible"
                        : sheet.Equals(reader.Name, StringComparison.OrdinalIgnoreCase)
                )
                    return Rows(reader, file.Path);
            } while (reader.NextResult());

            throw new DataException(
                $"{file.Path}: there is no sheet '{sheet}'; the sheets are {LabelNotes.Listed(names)}"
            );
        }
        catch (Exception failure) when (failure is not (DataException or OutOfMemoryException))
        {
            // The library fails in many ways on a file that is not what it expects.
            throw new DataException(
                $"{file.Path}: this cannot be read as a workbook ({failure.Message.TrimEnd('.')}); save it as CSV"
            );
        }
    }

    private static void CheckUnpackedSize(DataFile file)
    {
        if (!file.IsZip)
            return;
        using var archive = new ZipArchive(file.Open());
        if (archive.Entries.Sum(entry => (double)entry.Length) > DataFile.MostBytes)
            throw TooLarge(file.Path);
    }

    private static DataException TooLarge(string path) =>
        new($"{path}: the workbook holds more than the limit of {Numbers.Count(DataFile.MostBytes)} bytes");

    private static string Rows(IExcelDataReader reader, string path)
    {
        if ((long)reader.RowCount * reader.FieldCount > DataFile.MostBytes)
            throw TooLarge(path);

        var text = new StringBuilder();
        while (reader.Read())
        {
            text.AppendJoin(
                '\t',
                Enumerable.Range(0, reader.FieldCount).Select(field => Field(reader.GetValue(field)))
            );
            text.Append('\n');
            if (text.Length > DataFile.MostBytes)
                throw TooLarge(path);
        }

        return text.ToString();
    }

    // Text is quoted only where it must be, since a workbook cannot say whether its NA is a label.
    private static string Field(object? value) =>
        value switch
        {
            DateTime date => date.ToString(
                date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss",
                CultureInfo.InvariantCulture
            ),
            string words when words.Any(c => c == '"' || char.IsControl(c)) => Quoted(
                Characters.Replacing(words, char.IsControl, ' ')
            ),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Quoted(string words) => $"\"{words.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}
