using System.Buffers;
using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference;

internal sealed record Mixing(double BulkEss, double TailEss, double Rhat)
{
    public static readonly Mixing Unknown = new(double.NaN, double.NaN, double.NaN);
}

/// <summary>
/// Rank-normalised split R-hat, and bulk and tail effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021),
/// defined as in R's posterior package. Draws are interleaved: draw i belongs to chain i mod the number of chains.
/// </summary>
internal sealed class ChainDiagnostics(int chains)
{
    // The normal score of each rank, in half steps because tied draws share their mean rank.
    private readonly ConcurrentDictionary<int, double[]> scoresByCount = [];

    /// <summary>Takes the draws in rising order, with the place that each came from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mixing Of(ReadOnlySpan<double> sorted, ReadOnlySpan<int> origins)
    {
        int length = sorted.Length / chains,
            half = length / 2,
            count = 2 * half * chains;
        if (half < 3 || sorted[0] == sorted[^1] || !double.IsFinite(sorted[^1] - sorted[0]))
            return Mixing.Unknown;
        double median = Ordering.Quantile(sorted, 0.5),
            low = Ordering.Quantile(sorted, 0.05),
            high = Ordering.Quantile(sorted, 0.95);
        double[] numbers = ArrayPool<double>.Shared.Rent(3 * count);
        int[] indexes = ArrayPool<int>.Shared.Rent(2 * count);
        Span<double> values = numbers.AsSpan(0, count),
            folded = numbers.AsSpan(count, count),
            series = numbers.AsSpan(2 * count, count);
        Span<int> places = indexes.AsSpan(0, count),
            foldedPlaces = indexes.AsSpan(count, count);

        // Each chain's halves become two chains, side by side. An odd chain loses its middle draw.
        for (int i = 0, kept = 0; i < sorted.Length; i++)
        {
            (int time, int chain) = Math.DivRem(origins[i], chains);
            if (time < half || time >= length - half)
                (values[kept], places[kept++]) = (
                    sorted[i],
                    time < half ? 2 * chains * time + chain : 2 * chains * (time - length + half) + chains + chain
                );
        }

        Fold(values, places, median, folded, foldedPlaces);
        NormalScores(folded, foldedPlaces, series);
        double tailRhat = Analyse(series, wantsEss: false).Rhat;
        NormalScores(values, places, series);
        (double rhat, double bulk) = Analyse(series, wantsEss: true);
        double tail = double.PositiveInfinity;
        foreach (double quantile in (ReadOnlySpan<double>)[low, high])
        {
            for (int i = 0; i < count; i++)
                series[places[i]] = values[i] <= quantile ? 1 : 0;
            tail = Math.Min(tail, Analyse(series, wantsEss: true).Ess);
        }

        ArrayPool<double>.Shared.Return(numbers);
        ArrayPool<int>.Shared.Return(indexes);
        return new(bulk, tail, Math.Max(rhat, tailRhat));
    }

    // Distances from the median, in rising order, by merging outward from it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fold(
        ReadOnlySpan<double> values,
        ReadOnlySpan<int> places,
        double median,
        Span<double> folded,
        Span<int> foldedPlaces
    )
    {
        int up = 0;
        while (up < values.Length && values[up] < median)
            up++;
        for (int i = 0, down = up - 1; i < values.Length; i++)
        {
            int next = down < 0 || (up < values.Length && values[up] - median < median - values[down]) ? up++ : down--;
            (folded[i], foldedPlaces[i]) = (Math.Abs(values[next] - median), places[next]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NormalScores(ReadOnlySpan<double> sorted, ReadOnlySpan<int> places, Span<double> series)
    {
        double[] scores = scoresByCount.GetOrAdd(sorted.Length, count =>
            Loops.Numbers(2 * count, twice => Special.InversePhi((twice / 2.0 + 0.625) / (count + 0.25)))
        );
        for (int first = 0, last = 0; first < sorted.Length; last = first)
        {
            while (last + 1 < sorted.Length && sorted[last + 1] == sorted[first])
                last++;
            for (double score = scores[first + last]; first <= last; first++)
                series[places[first]] = score;
        }
    }

    /// <summary>Centres each half chain in place. Autocovariances are summed directly, since Geyer's rule asks for few lags.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Rhat, double Ess) Analyse(Span<double> series, bool wantsEss)
    {
        int width = 2 * chains,
            length = series.Length / width;
        Span<double> means = stackalloc double[width];
        for (int start = 0; start < series.Length; start += width)
            Dense.AddMultiple(1.0 / length, series.Slice(start, width), means);
        for (int start = 0; start < series.Length; start += width)
            Dense.AddMultiple(-1, means, series.Slice(start, width));
        double grand = 0,
            between = 0;
        foreach (double mean in means)
            grand += mean / width;
        foreach (double mean in means)
            between += (mean - grand) * (mean - grand) / (width - 1);
        double plain = Autocovariance(series, 0),
            within = plain * length / (length - 1),
            pooled = plain + between;
        if (!wantsEss || pooled < 1e-20)
            return (Math.Sqrt(pooled / within), double.NaN);

        // Pairs of autocorrelations count while their sum is positive, and are made to fall.
        double even = 1,
            pair = 2 - (within - Autocovariance(series, width)) / pooled,
            total = 0,
            least = double.PositiveInfinity;
        int lag = 0;
        while (lag < length - 5 && pair > 0)
        {
            total += least = Math.Min(least, pair);
            lag += 2;
            even = 1 - (within - Autocovariance(series, lag * width)) / pooled;
            pair = even + 1 - (within - Autocovariance(series, (lag + 1) * width)) / pooled;
        }

        double time = lag == 0 ? 2 : -1 + 2 * total + (even > 0 || pair >= 0 ? even : 0);
        return (Math.Sqrt(pooled / within), series.Length / Math.Max(time, 1 / Math.Log10(series.Length)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Autocovariance(ReadOnlySpan<double> series, int shift)
    {
        int i = 0,
            end = series.Length - shift;
        Vector<double> sums = default;
        for (; i + Vector<double>.Count <= end; i += Vector<double>.Count)
            sums += new Vector<double>(series[i..]) * new Vector<double>(series[(i + shift)..]);
        return (Vector.Sum(sums) + Dense.Dot(series[i..end], series[(i + shift)..])) / series.Length;
    }
}
