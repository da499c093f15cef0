namespace Sdgm.Formats;

internal sealed record ViewedColumn(TableView View, Column Column);

/// <summary>The distinct labels of one or more columns: numbers in numeric order, and text in natural order.</summary>
internal sealed class Levels
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> codes = new Dictionary<
        string,
        int
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    public Levels(List<ViewedColumn> columns)
    {
        List<Spelt> found = [];
        foreach ((TableView view, Column column) in columns)
        {
            foreach (int row in view.Rows)
            {
                if (codes.TryAdd(column[row], 0))
                    found.Add(new(column[row].ToString(), view.Cells.TryNumber(column, row) ?? double.NaN));
            }
        }

        // 7 and 7.0 are one level. Past 2^53 doubles would merge different identifiers, so those count as text.
        IEnumerable<IEnumerable<string>> levels = found.TrueForAll(level => Math.Abs(level.Number) < 9e15)
            ? found.GroupBy(level => level.Number, level => level.Label).OrderBy(level => level.Key)
            : found
                .Select(level => level.Label)
                .Order(Comparer<string>.Create(CompareNaturally))
                .Select(label => new[] { label });
        List<string> labels = [];
        foreach (IEnumerable<string> spellings in levels)
        {
            foreach (string spelling in spellings)
                codes[spelling] = labels.Count;
            labels.Add(spellings.First());
        }

        Labels = [.. labels];
    }

    public string[] Labels { get; }

    /// <summary>From zero.</summary>
    public int Code(ReadOnlySpan<char> label) => codes[label];

    /// <summary>Runs of digits compare as numbers and letters ignore case, the same in every locale.</summary>
    private static int CompareNaturally(string a, string b)
    {
        static ReadOnlySpan<char> Digits(string text, ref int at)
        {
            int start = at;
            while (at < text.Length && char.IsAsciiDigit(text[at]))
                at++;
            return text.AsSpan(start..at).TrimStart('0');
        }

        int i = 0,
            j = 0,
            order = 0;
        while (order == 0 && i < a.Length && j < b.Length)
        {
            if (char.IsAsciiDigit(a[i]) && char.IsAsciiDigit(b[j]))
            {
                ReadOnlySpan<char> x = Digits(a, ref i),
                    y = Digits(b, ref j);
                order = x.Length != y.Length ? x.Length - y.Length : x.SequenceCompareTo(y);
            }
            else
            {
                order = char.ToUpperInvariant(a[i++]) - char.ToUpperInvariant(b[j++]);
            }
        }

        return order != 0 ? order
            : a.Length - i != b.Length - j ? a.Length - i - (b.Length - j)
            : string.CompareOrdinal(a, b);
    }

    /// <summary>The number is NaN for text.</summary>
    private sealed record Spelt(string Label, double Number);
}
