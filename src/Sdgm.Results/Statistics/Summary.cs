using Sdgm.Runtime;

namespace Sdgm.Results.Statistics;

/// <summary>One row of summary.csv. Mixing is given only for draws from chains.</summary>
internal sealed record Summary(
    double Mean,
    double Sd,
    double Skewness,
    double Q5,
    double Q50,
    double Q95,
    Mixing? Mixing
)
{
    // An sd this much smaller than its centre is rounding about a constant.
    private const double MinRelativeSd = 1e-12;

    public static readonly double[] Probabilities = [0.05, 0.5, 0.95];

    public double Width => Q95 - Q5;

    public bool HasWidth => Width > MinRelativeSd * Math.Abs(Q50);

    public bool IsConstant => !HasWidth && !(Sd > MinRelativeSd * Math.Abs(Mean));

    /// <summary>
    /// Of draws that were stored. The diagnostics are for the chains that they came from, if they did.
    /// </summary>
    public static Summary Of(double[] draws, ChainDiagnostics? diagnostics)
    {
        double mean = Loops.Sum(draws.Length, i => draws[i]) / draws.Length;
        double sd = Math.Sqrt(Loops.Sum(draws.Length, i => (draws[i] - mean) * (draws[i] - mean)) / (draws.Length - 1));
        double skewness = Loops.Sum(draws.Length, i => Math.Pow((draws[i] - mean) / sd, 3)) / draws.Length;
        double[] sorted = new double[draws.Length];
        int[] origins = new int[draws.Length];
        double[] ordered = Ordering.Sort(draws, sorted, origins) ? sorted : [];
        double[] quantiles = Array.ConvertAll(Probabilities, each =>
            ordered is [] ? double.NaN : Ordering.Quantile(ordered, each)
        );
        return new(mean, sd, skewness, quantiles[0], quantiles[1], quantiles[2], diagnostics?.Of(ordered, origins));
    }

    /// <summary>With no moments.</summary>
    public static Summary OfQuantiles(double[] draws)
    {
        double[] ordered = [.. draws];
        bool isOrdered = Ordering.Select(ordered, Probabilities);
        double Quantile(int which) => isOrdered ? Ordering.Quantile(ordered, Probabilities[which]) : double.NaN;
        return new(double.NaN, double.NaN, double.NaN, Quantile(0), Quantile(1), Quantile(2), Mixing: null);
    }

    /// <summary>The draws are empty if they cannot be ordered.</summary>
    public static Summary Of(RunningMoments moments, int output, ReadOnlySpan<double> ordered, Mixing? mixing)
    {
        static double Quantile(ReadOnlySpan<double> ordered, int which) =>
            ordered.IsEmpty ? double.NaN : Ordering.Quantile(ordered, Probabilities[which]);

        return new(
            moments.Mean(output),
            moments.Sd(output),
            moments.Skewness(output),
            Quantile(ordered, 0),
            Quantile(ordered, 1),
            Quantile(ordered, 2),
            mixing
        );
    }
}
