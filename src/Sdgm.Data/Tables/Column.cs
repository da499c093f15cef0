using System.Runtime.InteropServices;

namespace Sdgm.Data.Tables;

/// <summary>The cells of one column, as text, packed so that a million rows make no million strings.</summary>
internal sealed class Column(string header)
{
    private readonly List<char> characters = [];
    private readonly List<int> starts = [0];

    // The rows in which a word for a missing value stood in quotes.
    private readonly HashSet<int> quotedWords = [];
    private bool? holdsText;

    public string Header { get; } = header;

    public int Count => starts.Count - 1;

    public ReadOnlySpan<char> this[int row] => CollectionsMarshal.AsSpan(characters)[starts[row]..starts[row + 1]];

    public void Add(ReadOnlySpan<char> cell, bool wasQuoted = false)
    {
        if (wasQuoted && !cell.IsEmpty && CellReader.IsMissing(cell))
            quotedWords.Add(Count);
        characters.AddRange(cell);
        starts.Add(characters.Count);
    }

    /// <summary>In a column of text, a quoted "NA" or "N/A" is a label like any other.</summary>
    public bool IsMissing(int row) => CellReader.IsMissing(this[row]) && !IsQuotedLabel(row);

    public bool IsQuotedLabel(int row) => quotedWords.Count > 0 && quotedWords.Contains(row) && HoldsText();

    /// <summary>Some of its rows, in another order. A row of -1 is missing.</summary>
    public Column Select(int[] rows)
    {
        var selected = new Column(Header);
        foreach (int row in rows)
            selected.Add(row < 0 ? "" : this[row], row >= 0 && quotedWords.Contains(row));
        return selected;
    }

    private bool HoldsText()
    {
        holdsText ??= Enumerable
            .Range(0, Count)
            .Any(row => !CellReader.IsMissing(this[row]) && !CellReader.IsValue(this[row]));
        return holdsText.Value;
    }
}
