using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>The distribution of one observation.</summary>
internal sealed record Observation(Func<Dice, double> Draw, Func<double, double> LogDensity)
{
    public static Observation Gaussian(double mean, double sd) =>
        new(dice => dice.Gaussian(mean, sd), y => Normal.PDFLn(mean, sd, y));

    public static Observation Binary(double logOdds) =>
        new(
            dice => dice.Chance(SpecialFunctions.Logistic(logOdds)) ? 1 : 0,
            y => Math.Log(SpecialFunctions.Logistic((2 * y - 1) * logOdds))
        );

    public static Observation Count(double logMean) =>
        new(dice => dice.Count(Math.Exp(logMean)), y => Poisson.PMFLn(Math.Exp(logMean), (int)y));
}
