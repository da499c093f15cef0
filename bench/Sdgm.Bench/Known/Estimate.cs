using MathNet.Numerics.Statistics;
using Sdgm.Bench.Known.Truths;
using SdgmLang;

namespace Sdgm.Bench.Known;

/// <summary>The figures of one quantity that are compared.</summary>
internal sealed record Estimate(double Sd, double Q5, double Q50, double Q95)
{
    /// <summary>The probability outside each end of the interval.</summary>
    public const double Tail = 0.05;

    public double Width => Q95 - Q5;

    public static Estimate Of(Reference truth) => Of(truth.Sd, truth.Quantile);

    public static Estimate Of(VariableSummary row) => new(row.Sd, row.Q5, row.Q50, row.Q95);

    public static Estimate Of(double[] draws) => Of(draws.StandardDeviation(), draws.QuantileFunc());

    private static Estimate Of(double sd, Func<double, double> quantile) =>
        new(sd, quantile(Tail), quantile(0.5), quantile(1 - Tail));
}
