using System.Globalization;
using System.Text.RegularExpressions;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;

namespace Sdgm.Data.Labels;

/// <summary>
/// Decides which spellings are one label: those that programs give to one value. So 2, 2.0 and 2e+00 are one, while
/// 1.1 and 1.10, or 01 and 1, which people write to tell things apart, are two.
/// </summary>
internal static partial class LabelKey
{
    // Within these a decimal holds every digit of a double.
    private const double MinExpanded = 1e-10;
    private const double MaxExpanded = 1e27;
    private const string AllDigits = "0.############################";

    // After a mark, so many digits may be thousands.
    private const int DigitsInGroup = 3;

    /// <summary>The same for all spellings of one label.</summary>
    public static ReadOnlySpan<char> Of(ReadOnlySpan<char> label)
    {
        if (!label.ContainsAnyExceptInRange('0', '9'))
            return label;
        if (label.Contains(':'))
            return IsTime(label) ? OfTime(label) : OfParts(label);
        if (label[0] == '-' || char.IsAsciiDigit(label[0]))
            return OfNumber(label);
        return CellReader.WordValue(label) is not null ? label.ToString().ToUpperInvariant() : label;
    }

    // The exponent has a sign, as every program writes it, and as a code such as 1E2 has not.
    [GeneratedRegex(@"^-?[0-9]([.,][0-9]+)?[eE][-+][0-9]{1,3}$")]
    private static partial Regex Scientific();

    [GeneratedRegex(@"^[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?(Z|[-+][0-9]{2}:[0-9]{2})?$")]
    private static partial Regex IsoTime();

    private static bool IsTime(ReadOnlySpan<char> label) => label is [_, _, _, _, '-', ..] && IsoTime().IsMatch(label);

    private static bool AreDigits(ReadOnlySpan<char> text) => !text.IsEmpty && !text.ContainsAnyExceptInRange('0', '9');

    private static ReadOnlySpan<char> OfNumber(ReadOnlySpan<char> label)
    {
        if (label.ContainsAny('e', 'E') && Scientific().IsMatch(label))
            return Expanded(label.ToString().Replace(',', '.'));

        int mark = label.IndexOfAny('.', ',');
        ReadOnlySpan<char> whole = mark < 0 ? label : label[..mark];
        ReadOnlySpan<char> fraction = mark < 0 ? "0" : label[(mark + 1)..];
        if (!AreDigits(whole.TrimStart('-')) || !AreDigits(fraction))
            return CellReader.WordValue(label) is not null ? label.ToString().ToUpperInvariant() : label;
        if (fraction.Length == DigitsInGroup && whole is not ("0" or "-0"))
            return label;
        if (!fraction.ContainsAnyExcept('0'))
            return whole is "-0" ? "0" : whole;
        return label[mark] == '.' ? label : $"{whole}.{fraction}";
    }

    private static string Expanded(string scientific)
    {
        double value = double.Parse(scientific, CultureInfo.InvariantCulture);
        if (value == 0)
            return "0";
        if (Math.Abs(value) is < MinExpanded or > MaxExpanded)
            return Numbers.Exact(value);
        return decimal.Parse(scientific, NumberStyles.Float, CultureInfo.InvariantCulture)
            .ToString(AllDigits, CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// With a space for the T, and no part that is zero: the zone, the end of the fraction, or the time.
    /// </summary>
    private static string OfTime(ReadOnlySpan<char> label)
    {
        ReadOnlySpan<char> date = label[.."2000-01-01".Length];
        ReadOnlySpan<char> rest = label[(date.Length + 1)..];
        int zoneStart = rest.IndexOfAny("Z+-");
        ReadOnlySpan<char> time = zoneStart < 0 ? rest : rest[..zoneStart];
        ReadOnlySpan<char> zone = rest[time.Length..] is "Z" or "+00:00" ? "" : rest[time.Length..];
        if (time.Contains('.'))
            time = time.TrimEnd('0').TrimEnd('.');
        return time is "00:00:00" ? $"{date}{zone}" : $"{date} {time}{zone}";
    }

    /// <summary>The label of a group such as site:plot is one if its parts are.</summary>
    private static ReadOnlySpan<char> OfParts(ReadOnlySpan<char> label)
    {
        foreach (Range part in label.Split(':'))
        {
            if (!Of(label[part]).SequenceEqual(label[part]))
                return string.Join(':', label.ToString().Split(':').Select(each => Of(each).ToString()));
        }

        return label;
    }
}
