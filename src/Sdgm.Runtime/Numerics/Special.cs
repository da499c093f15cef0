using MathNet.Numerics;

namespace Sdgm.Runtime.Numerics;

/// <summary>
/// Special functions of one draw. None throws: outside its domain each gives NaN. This file holds the gamma family.
/// </summary>
internal static partial class Special
{
    public const double HalfLog2Pi = 0.9189385332046728;
    public const double InverseSqrt2Pi = 0.3989422804014327;
    public const double SqrtHalf = 0.7071067811865476;

    // The gamma function overflows from here on.
    private const int GammaOverflow = 172;

    // The recurrences carry x past these, where the asymptotic series reach full precision.
    private const int DigammaAsymptoticFrom = 12;
    private const int TrigammaAsymptoticFrom = 16;

    public static double Lgamma(double x)
    {
        if (x is 1 or 2)
            return 0;
        if (!double.IsFinite(x))
            return Math.Abs(x);
        if (x >= 0.5)
            return SpecialFunctions.GammaLn(x);
        if (x == Math.Floor(x))
            return double.PositiveInfinity;
        return Math.Log(Math.PI / Math.Abs(double.SinPi(x))) - Lgamma(1 - x);
    }

    public static double Tgamma(double x)
    {
        bool isFactorial = double.IsInteger(x) && x is > 0 and < GammaOverflow;
        return isFactorial ? SpecialFunctions.Factorial((int)x - 1) : SpecialFunctions.Gamma(x);
    }

    public static double Digamma(double x)
    {
        if (double.IsNaN(x))
            return double.NaN;
        if (x <= 0)
            return x == Math.Floor(x) ? double.NaN : Digamma(1 - x) - Math.PI / double.TanPi(x);

        double correction = 0;
        for (; x < DigammaAsymptoticFrom; x++)
            correction += 1 / x;

        double w = 1 / (x * x);
        double laterTerms = 1.0 / 252 - w * (1.0 / 240 - w * (1.0 / 132 - w * 691 / 32760));
        double series = 1.0 / 12 - w * (1.0 / 120 - w * laterTerms);
        return Math.Log(x) - 0.5 / x - w * series - correction;
    }

    public static double Trigamma(double x)
    {
        if (double.IsNaN(x))
            return x;
        if (x <= 0)
            return Math.Pow(Math.PI / double.SinPi(x), 2) - Trigamma(1 - x);

        double correction = 0;
        for (; x < TrigammaAsymptoticFrom; x++)
            correction += 1 / (x * x);

        double w = 1 / (x * x);
        double series = 1.0 / 6 - w * (1.0 / 30 - w * (1.0 / 42 - w * (1.0 / 30 - w * 5 / 66)));
        return correction + w / 2 + (1 + w * series) / x;
    }
}
