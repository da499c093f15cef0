using System.Globalization;
using System.Runtime.CompilerServices;

namespace Sdgm.Formats;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    public const int LongestDraw = 32;
    private const int DrawDigits = 8;

    private static ReadOnlySpan<double> PowersOfTen => [1e-4, 1e-3, 1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11];

    /// <summary>In full, with the words for non-finite values that R, Python and Stan all read.</summary>
    public static string Exact(double value) => double.IsFinite(value) ? value.ToString("R", CultureInfo.InvariantCulture) : double.IsNaN(value) ? "NaN" : value > 0 ? "Inf" : "-Inf";

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Fixed(double value, int decimals) =>
        double.IsFinite(value) ? value.ToString(Math.Abs(value) < 1e10 && decimals <= 8 ? $"F{decimals}" : "0.###e+0", CultureInfo.InvariantCulture) : Exact(value);

    /// <summary>To the decimal place that gives a spread three digits.</summary>
    public static string ToSpread(double value, double spread)
    {
        int decimals = spread > 0 && double.IsFinite(spread) ? 2 - (int)Math.Floor(Math.Log10(spread)) : 3;
        return Fixed(value, Math.Max(decimals, 0));
    }

    /// <summary>Eight significant digits. Draw files hold millions of numbers, and the library's formatting would dominate a run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int WriteDraw(double value, Span<byte> text)
    {
        double size = Math.Abs(value);
        if (!(size is >= 1e-4 and < 1e6))
        {
            if (!double.IsFinite(value)) return System.Text.Encoding.ASCII.GetBytes(Exact(value), text);
            value.TryFormat(text, out int written, size < 1 ? "G8" : "G15", CultureInfo.InvariantCulture);
            return written;
        }

        int exponent = -4;
        while (size >= PowersOfTen[exponent + 5]) exponent++;
        int decimals = DrawDigits - 1 - exponent;
        uint digits = (uint)(size * PowersOfTen[decimals + 4] + 0.5);
        for (; decimals > 0 && digits % 10 == 0; decimals--) digits /= 10;

        Span<byte> backwards = stackalloc byte[16];
        int length = 0;
        for (int place = 0; digits > 0 || place <= decimals; place++, digits /= 10)
        {
            if (place == decimals && place > 0) backwards[length++] = (byte)'.';
            backwards[length++] = (byte)('0' + digits % 10);
        }

        if (value < 0) backwards[length++] = (byte)'-';
        for (int i = 0; i < length; i++) text[i] = backwards[length - 1 - i];
        return length;
    }
}
