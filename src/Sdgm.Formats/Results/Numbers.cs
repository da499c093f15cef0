using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;

namespace Sdgm.Formats;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    public const int LongestDraw = 32;
    private const int DrawDigits = 8;
    private const ulong Zeros = 0x3030_3030_3030_3030;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1e-4, 1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11];

    /// <summary>In full, with the words for non-finite values that R, Python and Stan all read.</summary>
    public static string Exact(double value) =>
        double.IsFinite(value) ? value.ToString("R", CultureInfo.InvariantCulture)
        : double.IsNaN(value) ? "NaN"
        : value > 0 ? "Inf"
        : "-Inf";

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Fixed(double value, int decimals) =>
        double.IsFinite(value)
            ? value.ToString(
                Math.Abs(value) < 1e10 && decimals <= 8 ? $"F{decimals}" : "0.###e+0",
                CultureInfo.InvariantCulture
            )
            : Exact(value);

    /// <summary>To the decimal place that gives a spread three digits.</summary>
    public static string ToSpread(double value, double spread)
    {
        int decimals = spread > 0 && double.IsFinite(spread) ? 2 - (int)Math.Floor(Math.Log10(spread)) : 3;
        return Fixed(value, Math.Max(decimals, 0));
    }

    /// <summary>Eight significant digits. Draw files hold millions of numbers, and the library's formatting would dominate a run.</summary>
    public static int WriteDraw(double value, Span<byte> text)
    {
        double size = Math.Abs(value);
        if (!(size is >= 1e-4 and < 1e6))
        {
            if (!double.IsFinite(value))
                return System.Text.Encoding.ASCII.GetBytes(Exact(value), text);
            value.TryFormat(text, out int written, size < 1 ? "G8" : "G15", CultureInfo.InvariantCulture);
            return written;
        }

        // 1233 / 4096 is log10(2), so this is the exponent or one short of it.
        int exponent = ((int)(BitConverter.DoubleToInt64Bits(size) >> 52) - 1023) * 1233 >> 12;
        exponent += size >= PowersOfTen[exponent + 5] ? 1 : 0;
        int whole = (int)(size * PowersOfTen[DrawDigits + 3 - exponent] + 0.5);
        if (whole == 100_000_000)
            (whole, exponent) = (10_000_000, exponent + 1);
        ulong digits = DigitBytes((uint)whole);
        int significant = DrawDigits - BitOperations.LeadingZeroCount(digits) / 8,
            sign = value < 0 ? 1 : 0;
        digits |= Zeros;
        text[0] = (byte)'-';
        if (exponent < 0)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(text[sign..], Zeros);
            text[sign + 1] = (byte)'.';
            BinaryPrimitives.WriteUInt64LittleEndian(text[(sign + 1 - exponent)..], digits);
            return sign + 1 - exponent + significant;
        }

        int point = exponent + 1;
        BinaryPrimitives.WriteUInt64LittleEndian(text[sign..], digits);
        BinaryPrimitives.WriteUInt64LittleEndian(text[(sign + point)..], digits >> 8 * point << 8 | '.');
        return sign + (significant > point ? significant + 1 : point);
    }

    /// <summary>Eight digits, one in each byte and the first in the lowest. Each line splits every group in two, dividing by a product and a shift.</summary>
    private static ulong DigitBytes(uint number)
    {
        ulong fours = number / 10_000 | (ulong)(number % 10_000) << 32;
        ulong hundreds = fours * 10_486 >> 20 & 0x7F_0000_007F,
            twos = hundreds | (fours - 100 * hundreds) << 16;
        ulong tens = twos * 103 >> 10 & 0xF_000F_000F_000F;
        return tens | (twos - 10 * tens) << 8;
    }
}
