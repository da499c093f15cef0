using System.Buffers;

namespace Sdgm.Results.Statistics;

/// <summary>Sorts draws, wholly or in part.</summary>
internal static class Ordering
{
    // Up to this many, an insertion sort beats the library's.
    private const int LargestInsertion = 24;
    private const int BucketsForEachValue = 2;

    /// <summary>Values that hold no NaN, in rising order.</summary>
    public static double[] Sorted(double[] values)
    {
        double[] sorted = new double[values.Length];
        Sort(values, sorted, new int[values.Length]);
        return sorted;
    }

    /// <summary>Fills in the values in rising order, and where each came from. False if empty, or any is NaN.</summary>
    public static bool Sort(ReadOnlySpan<double> values, Span<double> sorted, Span<int> origins)
    {
        double min = double.PositiveInfinity;
        double max = double.NegativeInfinity;
        foreach (double value in values)
        {
            if (double.IsNaN(value))
                return false;
            if (value < min)
                min = value;
            if (value > max)
                max = value;
        }

        // Dealing them over buckets first leaves the other sorts only a few at a time.
        int buckets = BucketsForEachValue * values.Length;
        double scale = (buckets - 1) / (max - min);
        if (!double.IsNormal(scale))
            buckets = 1;
        int BucketOf(double value) => buckets == 1 ? 0 : (int)((value - min) * scale);

        // Each bucket's edge is first its count, then its end, and at last its start.
        int[] edges = ArrayPool<int>.Shared.Rent(buckets + 1);
        Array.Clear(edges, 0, buckets + 1);
        foreach (double value in values)
            edges[BucketOf(value)]++;
        int fullest = edges[0];
        for (int bucket = 1; bucket <= buckets; bucket++)
        {
            fullest = Math.Max(fullest, edges[bucket]);
            edges[bucket] += edges[bucket - 1];
        }

        for (int i = 0; i < values.Length; i++)
        {
            ref int edge = ref edges[BucketOf(values[i])];
            edge--;
            sorted[edge] = values[i];
            origins[edge] = i;
        }

        if (fullest > LargestInsertion)
            SortLargeBuckets(edges.AsSpan(0, buckets + 1), sorted, origins);
        ArrayPool<int>.Shared.Return(edges);
        InsertionSort(sorted[..values.Length], origins);
        return values.Length > 0;
    }

    /// <summary>Puts in their sorted places just the values that some quantiles need. False as for a sort.</summary>
    public static bool Select(Span<double> values, ReadOnlySpan<double> probabilities)
    {
        foreach (double value in values)
        {
            if (double.IsNaN(value))
                return false;
        }

        Span<int> ranks = stackalloc int[2 * probabilities.Length];
        for (int i = 0; i < probabilities.Length; i++)
        {
            int below = (int)((values.Length - 1) * probabilities[i]);
            ranks[2 * i] = below;
            ranks[2 * i + 1] = below + 1;
        }

        Quickselect(values, 0, values.Length, ranks);
        return values.Length > 0;
    }

    /// <summary>R's default quantile.</summary>
    public static double Quantile(ReadOnlySpan<double> sorted, double probability)
    {
        double position = (sorted.Length - 1) * probability;
        int rank = (int)position;
        double below = sorted[rank];
        double above = sorted[Math.Min(rank + 1, sorted.Length - 1)];
        return below == above ? below : below + (position - rank) * (above - below);
    }

    private static void SortLargeBuckets(ReadOnlySpan<int> starts, Span<double> values, Span<int> origins)
    {
        for (int bucket = 0; bucket + 1 < starts.Length; bucket++)
        {
            int start = starts[bucket];
            int count = starts[bucket + 1] - start;
            if (count > LargestInsertion)
                values.Slice(start, count).Sort(origins.Slice(start, count));
        }
    }

    private static void Quickselect(Span<double> values, int from, int to, ReadOnlySpan<int> ranks)
    {
        while (to - from > 1 && HasAny(ranks, from, to))
        {
            Span<double> part = values[from..to];
            double pivot = Math.Clamp(part[part.Length / 2], Math.Min(part[0], part[^1]), Math.Max(part[0], part[^1]));
            int below = Partition(part, pivot);
            if (below > 0)
            {
                Quickselect(values, from, from + below, ranks);
                from += below;
            }
            else
            {
                // The pivot is the least, so it and its equals are in their places once they are at the front.
                from += double.IsPositiveInfinity(pivot) ? part.Length : Partition(part, Math.BitIncrement(pivot));
            }
        }
    }

    private static bool HasAny(ReadOnlySpan<int> ranks, int from, int to)
    {
        foreach (int rank in ranks)
        {
            if (rank >= from && rank < to)
                return true;
        }

        return false;
    }

    /// <summary>Moves the values below a limit to the front, and counts them. It has no branch to mispredict.</summary>
    private static int Partition(Span<double> values, double limit)
    {
        int below = 0;
        foreach (ref double place in values)
        {
            double value = place;
            place = values[below];
            values[below] = value;
            below += value < limit ? 1 : 0;
        }

        return below;
    }

    private static void InsertionSort(Span<double> values, Span<int> origins)
    {
        for (int i = 1; i < values.Length; i++)
        {
            double value = values[i];
            int origin = origins[i];
            int place = i;
            for (; place > 0 && values[place - 1] > value; place--)
            {
                values[place] = values[place - 1];
                origins[place] = origins[place - 1];
            }

            values[place] = value;
            origins[place] = origin;
        }
    }
}
