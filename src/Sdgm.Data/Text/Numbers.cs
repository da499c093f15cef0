using System.Globalization;

namespace Sdgm.Data.Text;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    // Past either of these, scientific notation is shorter.
    private const double LargestFixed = 1e10;
    private const int MaxDecimals = 8;
    private const int DigitsOfSd = 3;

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
        bool isShort = Math.Abs(value) < LargestFixed && decimals <= MaxDecimals;
        return value.ToString(isShort ? $"F{decimals}" : "0.###e+0", CultureInfo.InvariantCulture);
    }

    /// <summary>To the decimal place that gives an sd three digits.</summary>
    public static string ToDigitsOfSd(double value, double sd)
    {
        if (!(sd > 0 && double.IsFinite(sd)))
            return Fixed(value, DigitsOfSd);
        int wholeDigits = (int)Math.Floor(Math.Log10(sd)) + 1;
        return Fixed(value, Math.Max(DigitsOfSd - wholeDigits, 0));
    }
}
