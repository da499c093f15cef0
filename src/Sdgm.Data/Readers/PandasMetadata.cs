using System.Text.Json;
using Sdgm.Data.Tables;

namespace Sdgm.Data.Readers;

/// <summary>What pandas notes beside a table that it writes as Parquet or Arrow.</summary>
internal sealed class PandasMetadata
{
    private readonly List<RangeIndex> ranges = [];

    /// <summary>The text is null if another program wrote the table.</summary>
    public PandasMetadata(string? text)
    {
        if (text is null)
            return;

        // Python writes NaN bare.
        using var document = JsonDocument.Parse(JsonBareWords.Quote(text));
        foreach (JsonElement column in document.RootElement.GetProperty("columns").EnumerateArray())
        {
            if (!column.GetProperty("pandas_type").ValueEquals("categorical"))
                continue;
            string name = column.GetProperty("name").ToString();
            Categoricals.Add(name);
            if (Member(Member(column, "metadata"), "ordered").ValueKind == JsonValueKind.True)
                Ordered.Add(name);
        }

        foreach (JsonElement index in document.RootElement.GetProperty("index_columns").EnumerateArray())
        {
            if (Member(index, "name") is { ValueKind: JsonValueKind.String } name)
                ranges.Add(
                    new(
                        name.ToString(),
                        Member(index, "start").GetInt64(),
                        Member(index, "stop").GetInt64(),
                        Member(index, "step").GetInt64()
                    )
                );
        }
    }

    /// <summary>Parquet gives categories that are numbers back as plain numbers.</summary>
    public HashSet<string> Categoricals { get; } = [];

    public HashSet<string> Ordered { get; } = [];

    /// <summary>Whether it is what pandas calls labels of rows that have no name.</summary>
    public static bool IsUnnamed(string column) => column.StartsWith("__index_level_", StringComparison.Ordinal);

    /// <summary>
    /// A named index of evenly spaced integers is stored only as its range. That is stale if it has another length.
    /// </summary>
    public IEnumerable<Column> RangeColumns(int rows)
    {
        foreach (RangeIndex range in ranges.Where(range => rows == 0 || range.Length == rows))
        {
            var column = new Column(range.Name);
            for (int row = 0; row < rows; row++)
                column.TryAddValue(range.Start + row * range.Step);
            yield return column;
        }
    }

    // Undefined if there is none.
    private static JsonElement Member(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out JsonElement found)
            ? found
            : default;

    private sealed record RangeIndex(string Name, long Start, long Stop, long Step)
    {
        public long Length => (Stop - Start + Step - Math.Sign(Step)) / Step;
    }
}
