using System.Runtime.InteropServices;
using Sdgm.Data.Text;

namespace Sdgm.Data.Tables;

/// <summary>Where a column that was looked up in another table came from.</summary>
/// <param name="Cells">Reads that table, in its own style.</param>
/// <param name="Original">The column there.</param>
/// <param name="Rows">For each row here, the row there, or -1.</param>
internal sealed record Lookup(CellReader Cells, Column Original, int[] Rows);

/// <summary>
/// The cells of one column. A cell is text, which <see cref="CellReader"/> gives a meaning, or a number that its format
/// stored as one. The text is packed, so that a million rows make no million strings.
/// </summary>
internal sealed class Column(string header)
{
    private readonly List<char> characters = [];
    private readonly List<int> starts = [0];

    // The rows in which a word for a missing value stood in quotes.
    private readonly HashSet<int> quotedWords = [];

    // Made at the first stored number. It has NaN for a cell of text, and ends at the last number.
    private List<double>? numbers;
    private bool? holdsText;

    public string Header { get; } = header;

    public int Count => starts.Count - 1;

    public int TextLength => characters.Count;

    /// <summary>Whether its format types it as text or as categories, so that digits in it are labels.</summary>
    public bool HoldsLabels { get; set; }

    /// <summary>The order of its categories, if its format gives one.</summary>
    public string[]? Levels { get; set; }

    /// <summary>Whether its format says that its categories have an order, but does not keep it.</summary>
    public bool HasLostOrder { get; init; }

    /// <summary>Why it cannot be used, which matters only if the model reads it.</summary>
    public string? Fault { get; set; }

    /// <summary>Says why a row has no value, where more is known than that its cell is empty.</summary>
    public Func<int, string?>? WhyMissing { get; set; }

    public Lookup? Lookup { get; private init; }

    /// <summary>For one that joins the labels of others, those columns.</summary>
    public IReadOnlyList<Column> Parts { get; private init; } = [];

    /// <summary>The cell as text. A stored number is spelled in full, with a decimal point.</summary>
    public ReadOnlySpan<char> this[int row] => StoredNumber(row) is { } number ? Numbers.Exact(number) : Text(row);

    /// <summary>A column whose labels join those of some others with colons.</summary>
    public static Column Crossed(string header, Column[] parts)
    {
        var crossed = new Column(header) { Parts = parts };
        for (int row = 0; row < parts[0].Count; row++)
        {
            // A colon in a label must not make two groups one.
            string LabelIn(Column part) =>
                parts.Length > 1 && part[row].Contains(':') ? $"({part[row]})" : $"{part[row]}";
            bool isMissing = Array.Exists(parts, part => part.IsMissing(row));
            crossed.Add(isMissing ? "" : string.Join(':', parts.Select(LabelIn)), wasQuoted: true);
        }

        return crossed;
    }

    /// <summary>Empty for a stored number.</summary>
    public ReadOnlySpan<char> Text(int row) => CollectionsMarshal.AsSpan(characters)[starts[row]..starts[row + 1]];

    public double? StoredNumber(int row) =>
        numbers is not null && row < numbers.Count && !double.IsNaN(numbers[row]) ? numbers[row] : null;

    public void Add(ReadOnlySpan<char> cell, bool wasQuoted = false)
    {
        if (wasQuoted && !cell.IsEmpty && CellReader.IsMissing(cell))
            quotedWords.Add(Count);
        characters.AddRange(cell);
        starts.Add(characters.Count);
    }

    /// <summary>NaN is a missing value.</summary>
    public void Add(double number)
    {
        numbers ??= [];
        while (numbers.Count < Count)
            numbers.Add(double.NaN);
        numbers.Add(number);
        starts.Add(characters.Count);
    }

    /// <summary>In a column of text, a quoted "NA" or "N/A" is a label like any other.</summary>
    public bool IsMissing(int row) =>
        CellReader.IsMissing(Text(row)) && StoredNumber(row) is null && !IsQuotedLabel(row);

    /// <summary>Some of its rows, for another table. A row of -1 is missing.</summary>
    public Column Select(int[] rows, CellReader cells)
    {
        var selected = new Column(Header)
        {
            HoldsLabels = HoldsLabels,
            Levels = Levels,
            HasLostOrder = HasLostOrder,
            Fault = Fault,
            Lookup = new(cells, this, rows),
        };
        foreach (int row in rows)
        {
            if (row >= 0 && StoredNumber(row) is { } number)
                selected.Add(number);
            else
                selected.Add(row < 0 || IsMissing(row) ? "" : Text(row), wasQuoted: true);
        }

        return selected;
    }

    private bool IsQuotedLabel(int row) =>
        quotedWords.Count > 0 && quotedWords.Contains(row) && (Levels is not null || HoldsText());

    /// <summary>Whether some cell is neither a number, a word for one, nor missing.</summary>
    public bool HoldsText()
    {
        holdsText ??= Enumerable
            .Range(0, Count)
            .Any(row => !CellReader.IsMissing(Text(row)) && !CellReader.IsValue(Text(row)));
        return holdsText.Value;
    }
}
