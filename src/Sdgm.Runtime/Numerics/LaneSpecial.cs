using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Runtime.Numerics;

/// <summary>The special functions that likelihoods call often enough to deserve lanes.</summary>
internal static class LaneSpecial
{
    // The recurrences carry x past this point, where the asymptotic series reach full precision.
    private const int AsymptoticFrom = 10;

    // Outside these, the recurrences or the series would leave the range of a double.
    private const double SmallestArgument = 1e-300;
    private const double LargestArgument = 1e300;

    /// <summary>A Chebyshev fit of erfcx(z) / t in u = 2t - 1, where t = 3 / (3 + z). Highest power first.</summary>
    public static ReadOnlySpan<double> ErfcxSeries =>
        [
            -1.1365971769947809e-11,
            1.3405666455077527e-09,
            -1.1137746412760201e-09,
            -1.3159668631609655e-08,
            1.647213179132514e-08,
            7.23798791311114e-08,
            -1.3698477467135753e-07,
            -3.2794192935327655e-07,
            9.223786145720273e-07,
            1.5800864969572258e-06,
            -5.82374722681329e-06,
            -1.013156283309012e-05,
            3.5853885449595844e-05,
            9.225899512771738e-05,
            -0.00018276990598902794,
            -0.0010113539570887728,
            -0.0004041388749870603,
            0.00894241153786806,
            0.03984258709573409,
            0.10348908730032906,
            0.1967427857013676,
            0.29446481772329297,
            0.3580023023627799,
        ];

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Lgamma(in Lanes x)
    {
        if (!((x > SmallestArgument) & (x < LargestArgument)).All)
            return Map(Special.Lgamma, x);

        Mask isSmall = x < AsymptoticFrom;
        Lanes y = x;
        Lanes correction = 0;
        if (isSmall.Any)
        {
            Lanes product = x;
            for (int i = 1; i < AsymptoticFrom; i++)
                product *= x + i;
            correction = Log(Select(isSmall, product, 1));
            y += Where(isSmall, AsymptoticFrom);
        }

        // Stirling's series.
        Lanes inverse = 1 / y;
        Lanes w = inverse * inverse;
        Lanes series = Fma(w, Fma(w, -691.0 / 360360, 1.0 / 1188), -1.0 / 1680);
        series = Fma(w, Fma(w, Fma(w, series, 1.0 / 1260), -1.0 / 360), 1.0 / 12);
        return (y - 0.5) * Log(y) - y + Special.HalfLog2Pi + inverse * series - correction;
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes Digamma(in Lanes x)
    {
        if (!((x > SmallestArgument) & (x < LargestArgument)).All)
            return Map(Special.Digamma, x);

        Mask isSmall = x < AsymptoticFrom;
        Lanes y = x;
        Lanes correction = 0;
        if (isSmall.Any)
        {
            // The sum of 1 / (x + i), kept as one fraction to need one division.
            Lanes numerator = 1;
            Lanes denominator = x;
            for (int i = 1; i < AsymptoticFrom; i++)
            {
                numerator = Fma(numerator, x + i, denominator);
                denominator *= x + i;
            }

            correction = Where(isSmall, numerator / denominator);
            y += Where(isSmall, AsymptoticFrom);
        }

        // The derivative of Stirling's series.
        Lanes inverse = 1 / y;
        Lanes w = inverse * inverse;
        Lanes series = Fma(w, Fma(w, -691.0 / 32760, 1.0 / 132), -1.0 / 240);
        series = Fma(w, Fma(w, Fma(w, series, 1.0 / 252), -1.0 / 120), 1.0 / 12);
        return Log(y) - 0.5 * inverse - w * series - correction;
    }

    /// <summary>The log of the standard normal distribution function.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes LogPhi(in Lanes x)
    {
        Lanes scaledTail = ScaledTail(x);
        Lanes exponent = -0.5 * x * x;
        return Select(x < 0, Log(scaledTail) + exponent, Log1p(-scaledTail * Decay(exponent)));
    }

    /// <summary>The derivative of <see cref="LogPhi"/>: density over distribution function.</summary>
    [MethodImpl(NoInlining | AggressiveOptimization)]
    public static Lanes LogPhiSlope(in Lanes x)
    {
        Lanes scaledTail = ScaledTail(x);
        Lanes gaussian = Decay(0.5 * x * x);
        Mask left = x < 0;
        return Special.InverseSqrt2Pi * Select(left, 1, gaussian) / Select(left, scaledTail, 1 - scaledTail * gaussian);
    }

    /// <summary>Phi(-|x|) exp(x^2 / 2).</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lanes ScaledTail(Lanes x)
    {
        Lanes t = 3 / Fma(Special.SqrtHalf, Abs(x), 3);
        Lanes u = Fma(2, t, -1);
        Lanes u2 = u * u;
        Lanes u4 = u2 * u2;
        ReadOnlySpan<double> series = ErfcxSeries;

        // Four sums side by side, one for each power modulo four.
        Lanes cubic = 0;
        Lanes square = series[0];
        Lanes linear = series[1];
        Lanes constant = series[2];
        for (int i = 3; i < series.Length - 3; i += 4)
        {
            cubic = Fma(cubic, u4, series[i]);
            square = Fma(square, u4, series[i + 1]);
            linear = Fma(linear, u4, series[i + 2]);
            constant = Fma(constant, u4, series[i + 3]);
        }

        return 0.5 * t * Fma(Fma(cubic, u, square), u2, Fma(linear, u, constant));
    }
}
