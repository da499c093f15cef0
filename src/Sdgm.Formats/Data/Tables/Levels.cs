namespace Sdgm.Formats;

internal sealed record ViewedColumn(TableView View, Column Column);

/// <summary>The distinct labels of one or more columns: numbers in numeric order, and text in natural order.</summary>
internal sealed class Levels
{
    // Past 2^53 doubles would merge different identifiers, so those count as text.
    private const double LargestExactNumber = 9e15;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> codes;

    public Levels(List<ViewedColumn> columns)
    {
        Dictionary<string, int> codeOfLabel = [];
        codes = codeOfLabel.GetAlternateLookup<ReadOnlySpan<char>>();
        List<FoundLabel> found = [];
        foreach ((TableView view, Column column) in columns)
        {
            foreach (int row in view.Rows)
            {
                if (codes.TryAdd(column[row], 0))
                    found.Add(new(column[row].ToString(), view.Cells.TryNumber(column, row) ?? double.NaN));
            }
        }

        List<string> labels = [];
        foreach (IEnumerable<string> spellings in SpellingsOfEachLevel(found))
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

    /// <summary>In order. Among numbers, 7 and 7.0 are one level.</summary>
    private static IEnumerable<IEnumerable<string>> SpellingsOfEachLevel(List<FoundLabel> found)
    {
        if (found.TrueForAll(label => Math.Abs(label.Number) < LargestExactNumber))
            return found.GroupBy(label => label.Number, label => label.Text).OrderBy(level => level.Key);
        var naturalOrder = Comparer<string>.Create(CompareNaturally);
        return found.Select(label => label.Text).Order(naturalOrder).Select(text => new[] { text });
    }

    /// <summary>Runs of digits compare as numbers and letters ignore case, the same in every locale.</summary>
    private static int CompareNaturally(string a, string b)
    {
        ReadOnlySpan<char> left = a;
        ReadOnlySpan<char> right = b;
        while (!left.IsEmpty && !right.IsEmpty)
        {
            int order;
            if (char.IsAsciiDigit(left[0]) && char.IsAsciiDigit(right[0]))
            {
                ReadOnlySpan<char> x = TakeDigits(ref left);
                ReadOnlySpan<char> y = TakeDigits(ref right);
                order = x.Length != y.Length ? x.Length - y.Length : x.SequenceCompareTo(y);
            }
            else
            {
                order = char.ToUpperInvariant(left[0]) - char.ToUpperInvariant(right[0]);
                left = left[1..];
                right = right[1..];
            }

            if (order != 0)
                return order;
        }

        return left.Length != right.Length ? left.Length - right.Length : string.CompareOrdinal(a, b);
    }

    /// <summary>Takes the digits off the front of some text, and returns them without leading zeros.</summary>
    private static ReadOnlySpan<char> TakeDigits(scoped ref ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        ReadOnlySpan<char> digits = end < 0 ? text : text[..end];
        text = text[digits.Length..];
        return digits.TrimStart('0');
    }

    /// <summary>The number is NaN for text.</summary>
    private sealed record FoundLabel(string Text, double Number);
}
