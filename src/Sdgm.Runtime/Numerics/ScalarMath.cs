namespace Sdgm.Runtime.Numerics;

/// <summary>Elementary functions of one draw, with the meaning that Stan gives them.</summary>
internal static class ScalarMath
{
    // About where each form of log(1 - exp(x)) becomes the more accurate (Mächler, 2012).
    private const double LogOfHalf = -0.693;

    public static double Abs(double x) => Math.Abs(x);

    public static double Sqrt(double x) => Math.Sqrt(x);

    public static double Floor(double x) => Math.Floor(x);

    public static double Exp(double x) => Math.Exp(x);

    public static double Log(double x) => Math.Log(x);

    public static double Sin(double x) => Math.Sin(x);

    public static double Cos(double x) => Math.Cos(x);

    public static double Pow(double x, double y) => Math.Pow(x, y);

    public static double Fmax(double a, double b) => double.MaxNumber(a, b);

    public static double Fmin(double a, double b) => double.MinNumber(a, b);

    public static double Sign(double x) => double.IsNaN(x) ? 0 : Math.Sign(x);

    public static double Round(double x) => Math.Round(x, MidpointRounding.AwayFromZero);

    public static double Decay(double x) => Math.Exp(-Math.Abs(x));

    public static double Softplus(double x, double decay) => Math.Max(x, 0) + Log1p(decay);

    public static double Logistic(double x, double decay) => (x < 0 ? decay : 1) / (1 + decay);

    public static double LogAdd(double a, double b, double decay) => Math.Max(a, b) + Log1p(decay);

    public static double Tanh(double x) => Math.Tanh(x);

    public static double Acos(double x) => Math.Acos(x);

    public static double Asin(double x) => Math.Asin(x);

    public static double Atan2(double y, double x) => Math.Atan2(y, x);

    public static double Asinh(double x) => Math.Asinh(x);

    public static double Acosh(double x) => Math.Acosh(x);

    public static double Cbrt(double x) => Math.Cbrt(x);

    public static double Log2(double x) => Math.Log2(x);

    public static double Log10(double x) => Math.Log10(x);

    public static double Fmod(double x, double y) => x % y;

    // double.LogP1 and double.ExpM1 only add or subtract one, and so lose small arguments.
    public static double Log1p(double x)
    {
        double sum = 1 + x;
        return sum > 0 && double.IsFinite(sum) ? Math.Log(sum) + (x - (sum - 1)) / sum : Math.Log(sum);
    }

    public static double Expm1(double x) => Math.Abs(x) < 1 ? 2 * Math.Sinh(x / 2) * Math.Exp(x / 2) : Math.Exp(x) - 1;

    /// <summary>log(1 - exp(x)) for x at or below zero.</summary>
    public static double Log1mExp(double x) => x > LogOfHalf ? Math.Log(-Expm1(x)) : Log1p(-Math.Exp(x));

    /// <summary>x itself, as a primitive that has no derivative.</summary>
    public static double Frozen(double x) => x;
}
