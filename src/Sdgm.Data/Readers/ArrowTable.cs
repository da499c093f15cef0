using Apache.Arrow;
using Apache.Arrow.Types;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Column = Sdgm.Data.Tables.Column;
using Table = Sdgm.Data.Tables.Table;

namespace Sdgm.Data.Readers;

/// <summary>Gathers Arrow's batches of rows into a table.</summary>
internal sealed class ArrowTable
{
    private readonly string path;
    private readonly Column[] columns;
    private readonly PandasMetadata pandas;
    private int rows;
    private long textLength;

    public ArrowTable(string path, Schema schema, IReadOnlyDictionary<string, string>? metadata)
    {
        this.path = path;
        pandas = new(metadata?.GetValueOrDefault("pandas"));
        Column ColumnOf(Field field) =>
            new(PandasMetadata.IsUnnamed(field.Name) ? "" : field.Name.Trim())
            {
                HoldsLabels = IsText(field.DataType) || pandas.Categoricals.Contains(field.Name),
                HasLostOrder = pandas.Ordered.Contains(field.Name) && field.DataType is not DictionaryType,
            };
        columns = [.. schema.FieldsList.Select(ColumnOf)];
        if (columns is [])
            throw DataException.In(path, "the table has no columns");
    }

    public void CheckSize(long rowCount)
    {
        if (rowCount > Table.MaxCells / columns.Length)
            throw DataException.In(path, $"the table has more than the limit of {Numbers.Count(Table.MaxCells)} cells");
    }

    /// <summary>Takes batches until there is none.</summary>
    public void AddAll(Func<RecordBatch?> next)
    {
        // Batches share their dictionaries, which freeing one batch would take from the next.
        List<RecordBatch> batches = [];
        try
        {
            while (next() is { } batch)
            {
                batches.Add(batch);
                CheckSize((long)rows + batch.Length);
                for (int i = 0; i < columns.Length; i++)
                    Add(columns[i], batch.Column(i), batch.Length);
                rows += batch.Length;
            }
        }
        finally
        {
            batches.ForEach(batch => batch.Dispose());
        }
    }

    public Table Finish() =>
        Table.OfRows(
            path,
            columns.Concat(
                pandas.RangeColumns(rows).ExceptBy(columns.Select(column => column.Header), column => column.Header)
            ),
            rows
        );

    private static bool IsText(IArrowType type) =>
        type.TypeId
            is ArrowTypeId.String
                or ArrowTypeId.LargeString
                or ArrowTypeId.StringView
                or ArrowTypeId.Dictionary;

    /// <summary>Gives the value in each row, or null for a missing one. Null if a cell cannot hold this type.</summary>
    private static Func<int, object?>? Values(IArrowArray array) =>
        array switch
        {
            NullArray => _ => null,
            DictionaryArray coded => Decoded(coded),
            StringArray texts => row => texts.GetString(row),
            LargeStringArray texts => row => texts.GetString(row),
            StringViewArray texts => row => texts.GetString(row),
            BooleanArray truths => row => truths.GetValue(row),
            Date32Array dates => row => dates.GetDateOnly(row),
            Date64Array dates => row => dates.GetDateOnly(row),
            TimestampArray times => ToTheNanosecond(times, Timestamps(times)),
            Time32Array times => row => times.GetTime(row),
            Time64Array times => ToTheNanosecond(times, row => times.GetTime(row)),
            DurationArray spans => ToTheNanosecond(spans, row => spans.GetTimeSpan(row)),
            Decimal32Array numbers => row => numbers.GetValue(row),
            Decimal64Array numbers => row => numbers.GetValue(row),
            Decimal128Array numbers => row => Parsed(numbers.GetString(row)),
            Decimal256Array numbers => row => Parsed(numbers.GetString(row)),
            DoubleArray numbers => row => numbers.GetValue(row),
            FloatArray numbers => row => numbers.GetValue(row),
            HalfFloatArray numbers => row => numbers.GetValue(row),
            Int8Array numbers => row => numbers.GetValue(row),
            Int16Array numbers => row => numbers.GetValue(row),
            Int32Array numbers => row => numbers.GetValue(row),
            Int64Array numbers => row => numbers.GetValue(row),
            UInt8Array numbers => row => numbers.GetValue(row),
            UInt16Array numbers => row => numbers.GetValue(row),
            UInt32Array numbers => row => numbers.GetValue(row),
            UInt64Array numbers => row => numbers.GetValue(row),
            _ => null,
        };

    // These have more digits than a decimal of .NET.
    private static object? Parsed(string? digits) => digits is null ? null : TypedCells.OfNumeral(digits);

    private static Func<int, object?>? Decoded(DictionaryArray coded)
    {
        if (Values(coded.Dictionary) is not { } levelAt || Values(coded.Indices) is not { } codeAt)
            return null;
        return row => codeAt(row) is IConvertible code ? levelAt(code.ToInt32(null)) : null;
    }

    /// <summary>
    /// A time with a zone is shown as the clocks there showed it, or in UTC if the zone is not known.
    /// </summary>
    private static Func<int, object?> Timestamps(TimestampArray times)
    {
        string? zoneName = ((TimestampType)times.Data.DataType).Timezone;
        if (string.IsNullOrEmpty(zoneName))
            return row => times.GetTimestamp(row)?.UtcDateTime;
        if (zoneName[0] is '+' or '-' && TimeSpan.TryParse(zoneName.TrimStart('+'), null, out TimeSpan offset))
            return row => times.GetTimestamp(row)?.ToOffset(offset);

        TimeZoneInfo zone = TimeZoneInfo.TryFindSystemTimeZoneById(zoneName, out TimeZoneInfo? found)
            ? found
            : TimeZoneInfo.Utc;
        return row => times.GetTimestamp(row) is { } time ? TimeZoneInfo.ConvertTime(time, zone) : null;
    }

    /// <summary>A tick of .NET is too coarse to keep all such times apart.</summary>
    private static Func<int, object?> ToTheNanosecond(PrimitiveArray<long> times, Func<int, object?> toTheTick)
    {
        if (times.Data.DataType is not TimeBasedType { Unit: TimeUnit.Nanosecond })
            return toTheTick;
        return row =>
            times.GetValue(row) is { } count && count % TimeSpan.NanosecondsPerTick != 0
                ? TypedCells.WithNanoseconds(toTheTick(row)!, count)
                : toTheTick(row);
    }

    /// <summary>A later batch may have more levels.</summary>
    private static void AddLevels(Column column, IArrowArray dictionary)
    {
        Func<int, object?> levelAt = Values(dictionary)!;
        IEnumerable<string> levels = Enumerable
            .Range(0, dictionary.Length)
            .Select(code => TypedCells.LabelOf(levelAt(code))!);
        column.Levels = [.. (column.Levels ?? []).Union(levels.Where(level => level != ""))];
    }

    private void Add(Column column, IArrowArray array, int count)
    {
        if (array.Length != count)
            throw new InvalidDataException("its columns differ in length");
        Func<int, object?>? valueAt = Values(array);
        IArrowType type = array.Data.DataType is DictionaryType categories ? categories.ValueType : array.Data.DataType;
        if (valueAt is null)
            column.Fault = $"holds values of the type {type.Name}, where a number or a label is needed";
        else if (array is DictionaryArray coded)
            AddLevels(column, coded.Dictionary);

        long elsewhere = textLength - column.TextLength;
        for (int row = 0; row < count; row++)
        {
            object? value;
            try
            {
                value = valueAt?.Invoke(row);
            }
            catch (Exception failure) when (failure is OverflowException or ArgumentOutOfRangeException)
            {
                // Databases write such dates for "never", often in a column that no model reads.
                column.Fault = $"has a value that is out of range in row {rows + row + 1}";
                valueAt = null;
                value = null;
            }

            column.TryAddValue(value);
            if (elsewhere + column.TextLength > DataFile.MaxBytes)
                throw DataException.In(
                    path,
                    $"the table has more than the limit of {Numbers.Count(DataFile.MaxBytes)} characters"
                );
        }

        textLength = elsewhere + column.TextLength;
    }
}
