using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Sdgm.Bench.Known.Truths;

/// <summary>The true distribution of one quantity, as many equally likely values.</summary>
internal sealed class Reference
{
    private const int Count = 10_000;

    private static readonly double[] NormalQuantiles =
    [
        .. Enumerable.Range(0, Count).Select(rank => Normal.InvCDF(0, 1, (rank + 0.5) / Count)),
    ];

    private readonly double[] sorted;

    private Reference(double[] sorted, double draws)
    {
        this.sorted = sorted;
        Draws = draws;
        var moments = new RunningStatistics(sorted);
        Mean = moments.Mean;
        Sd = moments.StandardDeviation;
        Skewness = moments.Skewness;
        Kurtosis = moments.Kurtosis + 3;
    }

    /// <summary>How many independent draws it rests on. Infinite if it was not simulated.</summary>
    public double Draws { get; }

    public double Mean { get; }

    public double Sd { get; }

    public double Skewness { get; }

    /// <summary>3 for a normal distribution.</summary>
    public double Kurtosis { get; }

    /// <summary>Of an increasing function of a standard normal variable.</summary>
    public static Reference OfNormal(Func<double, double> increasing) =>
        new([.. NormalQuantiles.Select(increasing)], double.PositiveInfinity);

    public static Reference Simulated(Func<double> draw)
    {
        double[] draws = [.. Enumerable.Range(0, Count).Select(_ => draw())];
        Array.Sort(draws);
        return new(draws, Count);
    }

    public double Quantile(double probability) => SortedArrayStatistics.Quantile(sorted, probability);
}
