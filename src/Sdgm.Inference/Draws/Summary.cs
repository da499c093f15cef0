using System.Buffers;
using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>One row of summary.csv. Mixing is given only for draws from chains.</summary>
internal readonly record struct Summary(double Mean, double Sd, double Skewness, double Q5, double Q50, double Q95, Mixing? Mixing)
{
    public double Width => Q95 - Q5;

    public static Summary[] Of(DrawTable table, bool areChains, int threads)
    {
        var rows = new Summary[table.Outputs];
        var diagnostics = areChains ? new ChainDiagnostics(Lanes.Count) : null;
        void Fill(int output)
        {
            ReadOnlySpan<double> draws = table[output];
            double[] sorted = ArrayPool<double>.Shared.Rent(draws.Length);
            int[] order = ArrayPool<int>.Shared.Rent(draws.Length);
            RunningMoments moments = table.Moments;
            bool isNumber = Ordering.Sort(draws, sorted, order);
            double Quantile(double p) => isNumber ? Ordering.Quantile(sorted.AsSpan(0, table[output].Length), p) : double.NaN;
            rows[output] = new(moments.Mean(output), moments.Spread(output), moments.Skewness(output), Quantile(0.05), Quantile(0.5), Quantile(0.95),
                isNumber ? diagnostics?.Of(sorted.AsSpan(0, draws.Length), order) : areChains ? Inference.Mixing.Unknown : null);
            ArrayPool<double>.Shared.Return(sorted);
            ArrayPool<int>.Shared.Return(order);
        }

        // Starting threads costs more than a small table does.
        const int SmallestSharedTable = 1_000_000;
        if (threads > 1 && (long)table.Outputs * table.Count > SmallestSharedTable) Parallel.For(0, rows.Length, new() { MaxDegreeOfParallelism = threads }, Fill);
        else for (int output = 0; output < rows.Length; output++) Fill(output);
        return rows;
    }
}
