using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using ExcelDataReader;
using Sdgm.Data.Text;
using Sdgm.Data.Values;

namespace Sdgm.Data.Readers;

/// <summary>The filled cells of a row of a sheet. Rows count from one, and columns from zero.</summary>
internal sealed record SheetRow(int Line, int[] Columns, object[] Values)
{
    public object? At(int column) => Array.BinarySearch(Columns, column) is >= 0 and var found ? Values[found] : null;
}

/// <summary>A sheet, with only the rows that hold something.</summary>
internal sealed record Sheet(int Number, string Name, bool IsVisible, List<SheetRow> Rows)
{
    public CellRange[] Merged { get; init; } = [];
}

/// <summary>Takes the filled cells out of an Excel workbook.</summary>
internal sealed class Workbook
{
    // The library goes over every row out to the furthest filled column, even where nothing is.
    private const long MaxScannedCells = 1_000_000_000;
    private const long CellsWorthSkipping = 10_000_000;

    // A time of day alone comes as one on the first day of either system of dates.
    private static readonly DateTime[] FirstDays = [new(1899, 12, 31), new(1904, 1, 1)];

    private readonly DataFile file;

    public Workbook(DataFile file)
    {
        this.file = file;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        if (file.IsZip)
            CheckArchive();
    }

    /// <summary>Every sheet, with as many of its rows as may come before a header.</summary>
    public List<Sheet> Openings()
    {
        using IExcelDataReader reader = Open(scansFirst: false, sheet: 0);
        List<Sheet> sheets = [];
        do
        {
            bool isVisible = reader.VisibleState is null or "visible";
            sheets.Add(new(sheets.Count, reader.Name, isVisible, [.. Rows(reader).Take(Header.MaxTitleLines)]));
        } while (reader.NextResult());
        return sheets;
    }

    public Sheet Whole(Sheet opening)
    {
        // Only a first scan finds the merged cells, but after it every row is as wide as the widest.
        using IExcelDataReader scanned = Open(scansFirst: true, opening.Number);
        bool isLarge = (long)scanned.RowCount * scanned.FieldCount > CellsWorthSkipping;
        using IExcelDataReader? growing = isLarge ? Open(scansFirst: false, opening.Number) : null;
        return opening with { Merged = scanned.MergeCells ?? [], Rows = [.. Rows(growing ?? scanned)] };
    }

    private static object? ValueAt(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            string text when string.IsNullOrWhiteSpace(text) => null,
            DateTime time
                when FirstDays.Contains(time.Date)
                    && !ShowsDate(reader.GetNumberFormatString(column, CultureInfo.InvariantCulture)) =>
                TimeOnly.FromDateTime(time),

            // A fraction of a day is good only to about the millisecond.
            TimeSpan span => TimeSpan.FromMilliseconds(Math.Round(span.TotalMilliseconds)),
            null when reader.GetCellError(column) is not null => "#N/A",
            var value => value,
        };

    private static bool ShowsDate(string? format) => format.AsSpan().ContainsAny("yYdD");

    private IExcelDataReader Open(bool scansFirst, int sheet)
    {
        IExcelDataReader reader = ExcelReaderFactory.CreateReader(file.Open(), new() { SinglePassMode = !scansFirst });
        for (int passed = 0; passed < sheet; passed++)
            reader.NextResult();
        return reader;
    }

    private IEnumerable<SheetRow> Rows(IExcelDataReader reader)
    {
        List<int> columns = [];
        List<object> values = [];
        long scanned = 0;
        for (int line = 1; reader.Read(); line++)
        {
            int width = reader.FieldCount;
            scanned += width;
            if (scanned > MaxScannedCells)
                throw DataException.In(
                    file.Path,
                    $"the sheet '{reader.Name}' spans more than the limit of "
                        + $"{Numbers.Count(MaxScannedCells)} cells; "
                        + "delete any that lie far from its table"
                );

            for (int column = 0; column < width; column++)
            {
                if (ValueAt(reader, column) is not { } value)
                    continue;
                columns.Add(column);
                values.Add(value);
            }

            if (columns.Count > 0)
                yield return new(line, [.. columns], [.. values]);
            columns.Clear();
            values.Clear();
        }
    }

    /// <summary>Neither library compares a part with its CRC.</summary>
    private void CheckArchive()
    {
        using var archive = new ZipArchive(file.Open());
        if (
            !archive.Entries.Any(entry =>
                entry.Name.StartsWith("workbook", StringComparison.OrdinalIgnoreCase)
                || entry.Name == "[Content_Types].xml"
            )
        )
            throw DataException.In(
                file.Path,
                $"this is a zip archive and no workbook; unpack it, or {OptionNames.Current.Pipe}"
            );
        if (archive.Entries.Sum(entry => (double)entry.Length) > DataFile.MaxBytes)
            throw DataException.In(
                file.Path,
                $"the workbook holds more than the limit of {Numbers.Count(DataFile.MaxBytes)} bytes"
            );

        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            using Stream part = entry.Open();
            var crc = new Crc32();
            crc.Append(part);
            if (crc.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException($"its part {entry.FullName} does not match its CRC");
        }
    }
}
