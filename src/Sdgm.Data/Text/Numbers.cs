using System.Globalization;

namespace Sdgm.Data.Text;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    // Past either of these, scientific notation is shorter.
    private const double LargestFixed = 1e10;
    private const int MostDecimals = 8;
    private const int DigitsOfSpread = 3;

    /// <summary>In full, with the words for non-finite values that R, Python and Stan all read.</summary>
    public static string Exact(double value) =>
        value switch
        {
            double.NaN => "NaN",
            double.PositiveInfinity => "Inf",
            double.NegativeInfinity => "-Inf",
            _ => value.ToString("R", CultureInfo.InvariantCulture),
        };

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Fixed(double value, int decimals)
    {
        if (!double.IsFinite(value))
            return Exact(value);
        bool isShort = Math.Abs(value) < LargestFixed && decimals <= MostDecimals;
        return value.ToString(isShort ? $"F{decimals}" : "0.###e+0", CultureInfo.InvariantCulture);
    }

    /// <summary>To the decimal place that gives a spread three digits.</summary>
    public static string ToSpread(double value, double spread)
    {
        if (!(spread > 0 && double.IsFinite(spread)))
            return Fixed(value, DigitsOfSpread);
        int wholeDigits = (int)Math.Floor(Math.Log10(spread)) + 1;
        return Fixed(value, Math.Max(DigitsOfSpread - wholeDigits, 0));
    }
}
