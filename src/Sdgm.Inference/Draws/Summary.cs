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
    private static readonly double[] Probabilities = [0.05, 0.5, 0.95];

    public double Width => Q95 - Q5;

    public static Summary[] Of(DrawTable table, bool areChains, int threads)
    {
        var rows = new Summary[table.Outputs];
        var diagnostics = areChains ? new ChainDiagnostics(Lanes.Count) : null;
        void Fill(int from, int to)
        {
            (double[] room, double[] sorted, int[] origins) = (
                new double[table.Count],
                new double[table.Count],
                new int[table.Count]
            );
            for (int output = from; output < to; output++)
            {
                Span<double> draws = table.Column(output, room);
                int count =
                    (areChains ? Ordering.Sort(draws, sorted, origins) : Ordering.Select(draws, Probabilities))
                        ? draws.Length
                        : 0;
                double Quantile(int which) =>
                    count > 0
                        ? Ordering.Quantile((areChains ? sorted : room).AsSpan(0, count), Probabilities[which])
                        : double.NaN;
                rows[output] = new(
                    table.Moments.Mean(output),
                    table.Moments.Spread(output),
                    table.Moments.Skewness(output),
                    Quantile(0),
                    Quantile(1),
                    Quantile(2),
                    diagnostics?.Of(sorted.AsSpan(0, count), origins)
                );
            }
        }

        table.InStretches(threads, Fill);
        return rows;
    }
}
