using System.Globalization;
using System.Text;
using Sdgm.Data.Text;

namespace Sdgm.Data.Labels;

/// <summary>What a user should know of a column's labels. A clean column gives nothing.</summary>
internal static class LabelNotes
{
    private const int MaxListed = 12;

    // Words that belong to a scale, whose order in the alphabet is seldom the one meant.
    private static readonly HashSet<string> GradedWords = new(
        (
            "low lower lowest medium med mid middle moderate high higher highest small large none mild severe poor "
            + "fair "
            + "good excellent bad agree disagree neutral never rarely sometimes often always first second third fourth "
            + "pre post before after early late baseline young old jan feb mar apr jun jul aug sep oct nov dec "
            + "january february march april may june july august september october november december mon tue wed thu "
            + "fri monday tuesday wednesday thursday friday spring summer autumn fall winter"
        ).Split(' '),
        StringComparer.OrdinalIgnoreCase
    );

    public static string Listed(IReadOnlyList<string> labels)
    {
        string shown = string.Join(", ", labels.Take(MaxListed));
        return Characters.Replacing(shown, char.IsControl, ' ') + (labels.Count > MaxListed ? ", ..." : "");
    }

    public static string Order(string name, string[] labels, int first = 1) =>
        $"'{name}' is coded from {first} in the order {Listed(labels)}; "
        + $"for another order, give {OptionNames.Current.SetLevels(name)}";

    /// <summary>Labels that differ, though a reader would hardly see how.</summary>
    public static IEnumerable<string> LookAlikes(string[] labels)
    {
        (string Difference, Func<string, string> Without)[] kinds =
        [
            ("letter case", label => label.ToUpperInvariant()),
            ("spaces or invisible characters", WithPlainSpaces),
            ("how a number is written", InPlainDigits),
            ("leading zeros", label => label.All(char.IsAsciiDigit) ? label.TrimStart('0') : label),
        ];
        foreach ((string difference, Func<string, string> without) in kinds)
        {
            // Only a label that has the feature can have a twin, and most have none.
            List<string> marked = [.. labels.Where(label => without(label) != label)];
            if (marked is [])
                continue;
            if (labels.GroupBy(without).FirstOrDefault(same => same.Count() > 1) is not { } twins)
                continue;
            yield return $"The labels {Quoted(twins)} differ only in {difference}, and count as different levels.";
        }

        if (Accents.FindTwins(labels) is { } pair)
            yield return $"The labels {Quoted(pair)} seem to differ only in how their accents are composed, "
                + "and count as different levels.";
    }

    /// <summary>
    /// Order and gaps matter to a variable that the program reads as a number, and may matter to an index.
    /// </summary>
    public static string? OfCoding(string name, string[] labels, bool isReadAsNumber)
    {
        if (labels.Length < 2)
            return null;
        if (!Array.TrueForAll(labels, label => LabelOrder.NumberIn(label) is not null))
        {
            // Dates are in order already, though they may name a month.
            int graded = labels.Count(label => label.Split(' ', '_', '-').Any(GradedWords.Contains));
            bool isGraded = 2 * graded > labels.Length && !LabelOrder.AreDates(labels);
            return isGraded || (isReadAsNumber && labels.Length <= MaxListed) ? Order(name, labels) : null;
        }

        double first = LabelOrder.NumberIn(labels[0])!.Value;
        double last = LabelOrder.NumberIn(labels[^1])!.Value;
        bool areWhole = Array.TrueForAll(labels, label => double.IsInteger(LabelOrder.NumberIn(label)!.Value));
        bool hasGaps = areWhole && (last - first >= labels.Length || first > 1);
        bool looksLikeRating = first >= 0 && last <= MaxListed;
        if (!hasGaps || !looksLikeRating || !(isReadAsNumber || first == 1))
            return null;
        return $"The values {Listed(labels)} of '{name}' have gaps, and were renumbered from 1 to {labels.Length}; "
            + $"to keep unused values, list them all with {OptionNames.Current.SetLevels(name)}";
    }

    /// <summary>For levels that a model takes to follow each other at equal steps.</summary>
    public static string? OfSteps(string name, string[] labels)
    {
        const double Rounding = 1e-6;
        double?[] times = Array.ConvertAll(labels, LabelOrder.NumberIn);
        double?[] gaps = [.. times.Zip(times.Skip(1), (earlier, later) => later - earlier)];
        if (Array.TrueForAll(gaps, gap => gap - gaps[0] is { } excess && Math.Abs(excess) <= Rounding * gap))
            return null;
        return $"The times in '{name}' count as equal steps, in the order {Listed(labels)}; "
            + $"to change that order or to add steps that have no rows, give {OptionNames.Current.SetLevels(name)}";
    }

    private static string WithPlainSpaces(string label)
    {
        if (Ascii.IsValid(label) && !label.Contains("  ", StringComparison.Ordinal))
            return label;
        IEnumerable<char> visible = label.Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.Format);
        return string.Join(' ', string.Concat(visible).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }

    private static string Quoted(IEnumerable<string> labels) =>
        string.Join(" and ", labels.Select(label => $"'{Listed([label])}'"));

    // 1e5 may be a code, and 2.000 two thousand, so neither is taken for another label.
    private static string InPlainDigits(string label)
    {
        bool isDoubtful =
            label is [>= '0' and <= '9', ..]
            && (label.AsSpan().ContainsAny('e', 'E') || label.EndsWith(".000", StringComparison.Ordinal));
        return isDoubtful && LabelOrder.NumberIn(label) is { } number ? Numbers.Exact(number) : label;
    }
}
