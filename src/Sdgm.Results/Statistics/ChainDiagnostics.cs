using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Results.Statistics;

internal sealed record Mixing(double BulkEss, double TailEss, double Rhat)
{
    public static readonly Mixing Unknown = new(double.NaN, double.NaN, double.NaN);

    public double SmallerEss => double.MinNumber(BulkEss, TailEss);
}

/// <summary>
/// Rank-normalised split R-hat, and bulk and tail effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and
/// Bürkner, 2021), defined as in R's posterior package. Draw i belongs to chain i mod the number of chains.
/// </summary>
internal sealed class ChainDiagnostics(int chains)
{
    private const int ShortestHalfChain = 3;

    // The normal score of each rank, in half steps because tied draws share their mean rank.
    private readonly ConcurrentDictionary<int, double[]> scoresByCount = [];

    /// <summary>Takes the draws in rising order, with the place that each came from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mixing Of(ReadOnlySpan<double> sorted, ReadOnlySpan<int> origins)
    {
        int half = sorted.Length / chains / 2;
        if (half < ShortestHalfChain || sorted[0] == sorted[^1] || !double.IsFinite(sorted[^1] - sorted[0]))
            return Mixing.Unknown;

        int halfChains = 2 * chains;
        int count = half * halfChains;
        double[] numbers = ArrayPool<double>.Shared.Rent(3 * count);
        int[] indexes = ArrayPool<int>.Shared.Rent(2 * count);
        Span<double> values = numbers.AsSpan(0, count);
        Span<double> folded = numbers.AsSpan(count, count);
        Span<double> series = numbers.AsSpan(2 * count, count);
        Span<int> places = indexes.AsSpan(0, count);
        Span<int> foldedPlaces = indexes.AsSpan(count, count);
        SplitChains(sorted, origins, values, places);

        Fold(values, places, Ordering.Quantile(sorted, 0.5), folded, foldedPlaces);
        NormalScores(folded, foldedPlaces, series);
        double tailRhat = new SideBySideChains(series, halfChains).Rhat;

        NormalScores(values, places, series);
        var bulk = new SideBySideChains(series, halfChains);
        double rhat = Math.Max(bulk.Rhat, tailRhat);
        double bulkEss = bulk.Ess();

        double tailEss = double.PositiveInfinity;
        foreach (double probability in (ReadOnlySpan<double>)[0.05, 0.95])
        {
            double quantile = Ordering.Quantile(sorted, probability);
            for (int i = 0; i < count; i++)
                series[places[i]] = values[i] <= quantile ? 1 : 0;
            tailEss = Math.Min(tailEss, new SideBySideChains(series, halfChains).Ess());
        }

        ArrayPool<double>.Shared.Return(numbers);
        ArrayPool<int>.Shared.Return(indexes);
        return new(bulkEss, tailEss, rhat);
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

        int down = up - 1;
        for (int i = 0; i < values.Length; i++)
        {
            bool isUpNearer = down < 0 || (up < values.Length && values[up] - median < median - values[down]);
            int next = isUpNearer ? up : down;
            folded[i] = Math.Abs(values[next] - median);
            foldedPlaces[i] = places[next];
            if (isUpNearer)
                up++;
            else
                down--;
        }
    }

    // Blom's (rank - 3/8) / (count + 1/4), with ranks from one.
    private static double[] ScoresOfHalfRanks(int count) =>
        Loops.Numbers(2 * count, twiceRank => Special.InversePhi((twiceRank / 2.0 + 0.625) / (count + 0.25)));

    /// <summary>Each chain's halves become two chains, side by side. An odd chain loses its middle draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SplitChains(
        ReadOnlySpan<double> sorted,
        ReadOnlySpan<int> origins,
        Span<double> values,
        Span<int> places
    )
    {
        int length = sorted.Length / chains;
        int firstEnd = length / 2;
        int secondStart = length - firstEnd;
        int kept = 0;
        for (int i = 0; i < sorted.Length; i++)
        {
            (int time, int chain) = Math.DivRem(origins[i], chains);
            if (time >= firstEnd && time < secondStart)
                continue;

            values[kept] = sorted[i];
            places[kept] =
                time < firstEnd ? 2 * chains * time + chain : 2 * chains * (time - secondStart) + chains + chain;
            kept++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NormalScores(ReadOnlySpan<double> sorted, ReadOnlySpan<int> places, Span<double> series)
    {
        double[] scores = scoresByCount.GetOrAdd(sorted.Length, ScoresOfHalfRanks);
        int first = 0;
        while (first < sorted.Length)
        {
            int lastTied = first;
            while (lastTied + 1 < sorted.Length && sorted[lastTied + 1] == sorted[first])
                lastTied++;

            double score = scores[first + lastTied];
            for (int i = first; i <= lastTied; i++)
                series[places[i]] = score;
            first = lastTied + 1;
        }
    }
}
