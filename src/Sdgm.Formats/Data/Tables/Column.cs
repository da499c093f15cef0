using System.Runtime.InteropServices;

namespace Sdgm.Formats;

/// <summary>The cells of one column, as text, packed so that a million rows make no million strings.</summary>
internal sealed class Column(string header, int index)
{
    private readonly List<char> characters = [];
    private readonly List<int> starts = [0];

    public string Header { get; } = header;

    /// <summary>Its place among the file's headers, from zero.</summary>
    public int Index { get; } = index;

    public ReadOnlySpan<char> this[int row] => CollectionsMarshal.AsSpan(characters)[starts[row]..starts[row + 1]];

    public void Add(ReadOnlySpan<char> cell)
    {
        characters.AddRange(cell);
        starts.Add(characters.Count);
    }
}
