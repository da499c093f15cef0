using System.Globalization;
using System.Text.RegularExpressions;
using Sdgm.Data.Tables;

namespace Sdgm.Data.Labels;

/// <summary>Puts labels in order: numbers as numbers, dates as dates, and text the same in every locale.</summary>
internal static partial class LabelOrder
{
    // Past 2^53 doubles would merge different identifiers, so those count as text.
    private const double LargestExactNumber = 9e15;

    private static readonly string[] Times =
    [
        "",
        " H:mm",
        "TH:mm",
        " H:mm:ssK",
        "TH:mm:ssK",
        " h:mm tt",
        " h:mm:ss tt",
    ];

    // Each row is one way to read a date. Only the first two can both fit one label.
    private static readonly string[][] DateStyles =
    [
        ["d/M/yyyy", "d.M.yyyy", "d-M-yyyy", "d/M/yy", "d.M.yy"],
        ["M/d/yyyy", "M-d-yyyy", "M/d/yy"],
        ["yyyy-M-d", "yyyy/M/d", "yyyy.M.d", "yyyy-MMM-d", "yyyy MMM", "yyyy-MMM", "M/yyyy"],
        [
            "d MMM yyyy",
            "d MMMM yyyy",
            "d-MMM-yyyy",
            "d-MMM-yy",
            "ddMMMyyyy",
            "MMM d, yyyy",
            "MMMM d, yyyy",
            "MMM d yyyy",
        ],
        ["MMM yyyy", "MMMM yyyy", "MMM-yyyy", "MMM-yy"],
    ];

    /// <summary>
    /// Text is in natural order, where g2 comes before g10, unless it is to be as R would have it. If dates could be
    /// read two ways, with two orders, <paramref name="isDoubtful"/> is set and the day is taken to come first.
    /// </summary>
    public static string[] Sorted(IEnumerable<string> labels, bool followsR, out bool isDoubtful)
    {
        isDoubtful = false;
        string[] asText = [.. labels];
        Array.Sort(asText, (a, b) => Compare(a, b, readsDigits: !followsR));
        if (ByKey(asText, NumberIn) is { } asNumbers)
            return asNumbers;
        if (asText is not [var first, ..] || !first.Any(char.IsAsciiDigit) || first.Length < "1/2000".Length)
            return asText;

        string[][] asDates = [.. DateStyles.Select(style => ByKey(asText, DateReader(style))).OfType<string[]>()];
        isDoubtful = asDates is [var dayFirst, var monthFirst, ..] && !dayFirst.SequenceEqual(monthFirst);
        return asDates.FirstOrDefault() ?? asText;
    }

    public static bool AreDates(string[] labels) =>
        Array.Exists(DateStyles, style => ByKey(labels, DateReader(style)) is not null);

    public static double? NumberIn(string label)
    {
        double? number = CellReader.WordValue(label) ?? LocalNumber.Parse(label, '.') ?? LocalNumber.Parse(label, ',');
        return number is > -LargestExactNumber and < LargestExactNumber ? number : null;
    }

    /// <summary>Null if any label has no key.</summary>
    private static string[]? ByKey<T>(string[] labels, Func<string, T?> keyOf)
        where T : struct, IComparable<T>
    {
        List<T> keys = [];
        foreach (string label in labels)
        {
            if (keyOf(label) is not { } key)
                return null;
            keys.Add(key);
        }

        // Labels with one key keep their order as text.
        int[] order = Runtime.Loops.Integers(labels.Length, i => i);
        Array.Sort(order, (a, b) => keys[a].CompareTo(keys[b]) is not 0 and var sign ? sign : a - b);
        return Array.ConvertAll(order, i => labels[i]);
    }

    /// <summary>Gives seconds, with more digits than a double or a DateTime has.</summary>
    private static Func<string, decimal?> DateReader(string[] style)
    {
        string[] formats = [.. Times.SelectMany(time => style.Select(date => date + time))];
        return label =>
        {
            Group fraction = FractionOfSecond().Match(label);
            string rest = label.Remove(fraction.Index, fraction.Length);
            if (
                !DateTime.TryParseExact(
                    rest,
                    formats,
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.AdjustToUniversal,
                    out DateTime date
                )
            )
                return null;
            return date.Ticks / TimeSpan.TicksPerSecond + decimal.Parse($"0{fraction}", CultureInfo.InvariantCulture);
        };
    }

    [GeneratedRegex(@"(?<=:[0-9]{2}:[0-9]{2})\.[0-9]+")]
    private static partial Regex FractionOfSecond();

    /// <summary>Letters ignore case until all else is equal, and runs of digits may compare as numbers.</summary>
    private static int Compare(string a, string b, bool readsDigits)
    {
        ReadOnlySpan<char> left = a;
        ReadOnlySpan<char> right = b;
        while (!left.IsEmpty && !right.IsEmpty)
        {
            int order;
            if (readsDigits && char.IsAsciiDigit(left[0]) && char.IsAsciiDigit(right[0]))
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

        if (left.Length != right.Length)
            return left.Length - right.Length;

        // R puts a small letter before its capital.
        return readsDigits ? string.CompareOrdinal(a, b) : string.CompareOrdinal(b, a);
    }

    /// <summary>Takes the digits off the front of some text, and returns them without leading zeros.</summary>
    private static ReadOnlySpan<char> TakeDigits(scoped ref ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9');
        ReadOnlySpan<char> digits = end < 0 ? text : text[..end];
        text = text[digits.Length..];
        return digits.TrimStart('0');
    }
}
