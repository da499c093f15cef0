using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using Sdgm.Data.Text;

namespace Sdgm.Output.Formats;

/// <summary>
/// Writes a number to eight significant digits. Draw files hold millions, and the library's formatting would dominate
/// a run.
/// </summary>
internal static class DrawText
{
    /// <summary>The bytes that one number needs, with its separator.</summary>
    public const int MaxBytes = 32;

    private const int Digits = 8;
    private const int BitsPerDigit = 8;
    private const int MinWithAllDigits = 10_000_000;
    private const ulong AsciiZeros = 0x3030_3030_3030_3030;

    // Sizes outside this range are left to the library.
    private const int MinExponent = -4;
    private const double SmallestPlain = 1e-4;
    private const double LargestPlain = 1e6;

    private const int MantissaBits = 52;
    private const int ExponentBias = 1023;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1e-4, 1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11];

    /// <summary>Returns the number of bytes written.</summary>
    public static int Write(double value, Span<byte> text)
    {
        double size = Math.Abs(value);
        if (size is not (>= SmallestPlain and < LargestPlain))
            return WriteRare(value, text);

        int exponent = DecimalExponent(size);
        int rounded = (int)(size * PowerOfTen(Digits - 1 - exponent) + 0.5);
        if (rounded == 10 * MinWithAllDigits)
        {
            rounded = MinWithAllDigits;
            exponent++;
        }

        ulong digits = DigitBytes((uint)rounded);
        int trailingZeros = BitOperations.LeadingZeroCount(digits) / BitsPerDigit;
        int significant = Digits - trailingZeros;
        digits |= AsciiZeros;

        // The sign is written over if there is none, which spares a branch.
        int sign = value < 0 ? 1 : 0;
        text[0] = (byte)'-';
        Span<byte> unsigned = text[sign..];
        if (exponent < 0)
        {
            int firstDigit = 1 - exponent;
            BinaryPrimitives.WriteUInt64LittleEndian(unsigned, AsciiZeros);
            unsigned[1] = (byte)'.';
            BinaryPrimitives.WriteUInt64LittleEndian(unsigned[firstDigit..], digits);
            return sign + firstDigit + significant;
        }

        int point = exponent + 1;
        ulong decimals = digits >> (BitsPerDigit * point);
        BinaryPrimitives.WriteUInt64LittleEndian(unsigned, digits);
        BinaryPrimitives.WriteUInt64LittleEndian(unsigned[point..], (decimals << BitsPerDigit) | '.');
        return sign + (significant > point ? significant + 1 : point);
    }

    private static int WriteRare(double value, Span<byte> text)
    {
        if (!double.IsFinite(value))
            return Encoding.ASCII.GetBytes(Numbers.Exact(value), text);

        // A large value may be a count, which must keep all its digits.
        value.TryFormat(text, out int written, Math.Abs(value) < 1 ? "G8" : "G15", CultureInfo.InvariantCulture);
        return written;
    }

    private static double PowerOfTen(int exponent) => PowersOfTen[exponent - MinExponent];

    private static int DecimalExponent(double size)
    {
        int binary = (int)(BitConverter.DoubleToInt64Bits(size) >> MantissaBits) - ExponentBias;

        // 1233 / 4096 is log10(2), so this is the exponent or one short of it.
        int estimate = (binary * 1233) >> 12;
        return estimate + (size >= PowerOfTen(estimate + 1) ? 1 : 0);
    }

    /// <summary>
    /// Eight digits, one in each byte and the first in the lowest. Each step splits every group in two, dividing by a
    /// product and a shift: 10486 / 2^20 is 1 / 100, and 103 / 2^10 is 1 / 10.
    /// </summary>
    private static ulong DigitBytes(uint number)
    {
        ulong fours = (number / 10_000) | ((ulong)(number % 10_000) << 32);
        ulong hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
        ulong twos = hundreds | ((fours - 100 * hundreds) << 16);
        ulong tens = ((twos * 103) >> 10) & 0xF_000F_000F_000F;
        return tens | ((twos - 10 * tens) << 8);
    }
}
