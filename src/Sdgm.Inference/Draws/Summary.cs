using Sdgm.Runtime;

namespace Sdgm.Inference;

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
    // A spread this much smaller than its centre is rounding about a constant.
    private const double LeastRelativeSpread = 1e-12;

    private static readonly double[] Probabilities = [0.05, 0.5, 0.95];

    public double Width => Q95 - Q5;

    public bool HasWidth => Width > LeastRelativeSpread * Math.Abs(Q50);

    public bool IsConstant => !HasWidth && !(Sd > LeastRelativeSpread * Math.Abs(Mean));

    public static Summary[] Of(DrawTable table, bool areChains, int threads)
    {
        var rows = new Summary[table.Outputs];
        ChainDiagnostics? diagnostics = areChains ? new(Lanes.Count) : null;
        table.InParts(threads, (from, to) =>
        {
            double[] room = new double[table.Count];
            double[] sorted = new double[table.Count];
            int[] origins = new int[table.Count];
            for (int output = from; output < to; output++)
            {
                Span<double> draws = table.Column(output, room);
                if (diagnostics is null)
                {
                    // Quantiles alone need no full sort.
                    rows[output] = Of(table.Moments, output, Ordering.Select(draws, Probabilities) ? draws : [], null);
                    continue;
                }

                Span<double> ordered = Ordering.Sort(draws, sorted, origins) ? sorted.AsSpan(0, draws.Length) : [];
                rows[output] = Of(table.Moments, output, ordered, diagnostics.Of(ordered, origins));
            }
        });
        return rows;
    }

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

    /// <summary>The draws are empty if they cannot be ordered.</summary>
    private static Summary Of(RunningMoments moments, int output, ReadOnlySpan<double> ordered, Mixing? mixing)
    {
        static double Quantile(ReadOnlySpan<double> ordered, int which) =>
            ordered.IsEmpty ? double.NaN : Ordering.Quantile(ordered, Probabilities[which]);

        return new(
            moments.Mean(output),
            moments.Spread(output),
            moments.Skewness(output),
            Quantile(ordered, 0),
            Quantile(ordered, 1),
            Quantile(ordered, 2),
            mixing
        );
    }
}
