using System.Globalization;

namespace Sdgm.Data.Tables;

/// <summary>
/// The one place where a value of a format that has types becomes a cell, so that it means the same in them all.
/// </summary>
internal static class TypedCells
{
    // Past 2^53 a double would merge different identifiers, so those keep their digits.
    private const long MaxExactInteger = 1L << 53;

    private const long NanosecondsPerSecond = 1_000_000_000;
    private const string DateAndTime = "yyyy-MM-dd HH:mm:ss";

    /// <summary>Null is a missing value. False if no cell can hold a value of this type.</summary>
    public static bool TryAddValue(this Column column, object? value)
    {
        if (NumberIn(value) is { } number)
            column.Add(number);
        else if (TextOf(value) is { } text)
            column.Add(text, wasQuoted: true);
        else
            return false;
        return true;
    }

    /// <summary>A value as a label. Null if no cell can hold it.</summary>
    public static string? LabelOf(object? value) =>
        NumberIn(value) is { } number ? Text.Numbers.Exact(number) : TextOf(value);

    /// <summary>The value of a number that a format stores as digits, with a decimal point and no other mark.</summary>
    public static object OfNumeral(string digits)
    {
        double number = double.Parse(digits, CultureInfo.InvariantCulture);
        bool isLongInteger = Math.Abs(number) >= MaxExactInteger && !digits.AsSpan().ContainsAny(".eE");
        return isLongInteger ? digits : number;
    }

    /// <summary>The label of a time or a duration, with the digits that a tick cannot hold.</summary>
    /// <param name="time">Cut to a whole tick, towards zero.</param>
    /// <param name="nanoseconds">The same in full, since some whole second.</param>
    public static string WithNanoseconds(object time, long nanoseconds)
    {
        long part = nanoseconds % NanosecondsPerSecond;
        long ticks = part / TimeSpan.NanosecondsPerTick;

        // A duration has its sign in front. A time before 1970 counts up from the second before.
        if (part < 0 && time is not TimeSpan)
        {
            part += NanosecondsPerSecond;
            ticks += TimeSpan.TicksPerSecond;
        }

        string fraction = "." + Formatted(Math.Abs(part), "D9");
        return time switch
        {
            DateTime clock => Formatted(clock.AddTicks(-ticks), DateAndTime) + fraction,
            DateTimeOffset clock => Formatted(clock.AddTicks(-ticks), DateAndTime) + fraction + Formatted(clock, "zzz"),
            TimeSpan span => (part < 0 ? "-" : "") + Duration(span.Subtract(new(ticks)).Duration()) + fraction,
            _ => Formatted((TimeOnly)time, "HH:mm:ss") + fraction,
        };
    }

    private static double? NumberIn(object? value) =>
        value switch
        {
            double number => number,
            long whole and >= -MaxExactInteger and <= MaxExactInteger => whole,
            ulong whole and <= MaxExactInteger => whole,
            float or int or uint or short or ushort or byte or sbyte => Convert.ToDouble(
                value,
                CultureInfo.InvariantCulture
            ),
            Half number => (double)number,
            decimal number when !decimal.IsInteger(number) || Math.Abs(number) <= MaxExactInteger =>
            // A cast can be off in the last bit, and parsing cannot.
            double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
            _ => null,
        };

    private static string? TextOf(object? value) =>
        value switch
        {
            null or DBNull => "",
            string text => text.Trim(),
            bool truth => truth ? "TRUE" : "FALSE",
            long or ulong or decimal => Formatted((IFormattable)value, "F0"),
            DateOnly date => Formatted(date, "yyyy-MM-dd"),
            DateTime { TimeOfDay.Ticks: 0 } date => Formatted(date, "yyyy-MM-dd"),
            DateTime time => Formatted(time, DateAndTime) + Fraction(time.Ticks),
            DateTimeOffset time => Formatted(time, DateAndTime) + Fraction(time.Ticks) + Formatted(time, "zzz"),
            TimeOnly time => Formatted(time, "HH:mm:ss") + Fraction(time.Ticks),
            TimeSpan span => Duration(span),
            Guid identifier => identifier.ToString(),
            _ => null,
        };

    private static string Formatted(IFormattable value, string format) =>
        value.ToString(format, CultureInfo.InvariantCulture);

    // Hours go past 24, as in a spreadsheet.
    private static string Duration(TimeSpan span)
    {
        TimeSpan length = span.Duration();
        string sign = span < TimeSpan.Zero ? "-" : "";
        string hours = Formatted(length.Ticks / TimeSpan.TicksPerHour, "00");
        return sign + hours + Formatted(length, @"\:mm\:ss") + Fraction(length.Ticks);
    }

    /// <summary>The part of a second, to the millisecond or as much finer as it needs.</summary>
    private static string Fraction(long ticks)
    {
        long part = ticks % TimeSpan.TicksPerSecond;
        if (part == 0)
            return "";
        string digits = Formatted(part, "D7");
        return $".{digits[..3]}{digits[3..].TrimEnd('0')}";
    }
}
