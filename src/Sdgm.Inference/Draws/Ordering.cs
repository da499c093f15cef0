using System.Buffers;

namespace Sdgm.Inference;

/// <summary>Sorts draws, wholly or in part.</summary>
internal static class Ordering
{
    private const int LargestInsertion = 24;

    /// <summary>Fills in the values in rising order, and where each came from. False if there are none, or any is NaN.</summary>
    public static bool Sort(ReadOnlySpan<double> values, Span<double> sorted, Span<int> origins)
    {
        double least = double.PositiveInfinity,
            most = double.NegativeInfinity;
        foreach (double value in values)
        {
            if (double.IsNaN(value))
                return false;
            if (value < least)
                least = value;
            if (value > most)
                most = value;
        }

        // Spreading them over buckets first leaves the library's sort only a few at a time.
        int buckets = 2 * values.Length;
        double scale = (buckets - 1) / (most - least);
        if (!double.IsNormal(scale))
            (scale, buckets) = (0, 1);
        int Bucket(double value) => buckets == 1 ? 0 : (int)((value - least) * scale);

        int[] starts = ArrayPool<int>.Shared.Rent(buckets + 1);
        Array.Clear(starts, 0, buckets + 1);
        foreach (double value in values)
            starts[Bucket(value)]++;
        int largest = starts[0];
        for (int bucket = 1; bucket <= buckets; bucket++)
        {
            largest = Math.Max(largest, starts[bucket]);
            starts[bucket] += starts[bucket - 1];
        }

        for (int i = 0; i < values.Length; i++)
        {
            int place = --starts[Bucket(values[i])];
            (sorted[place], origins[place]) = (values[i], i);
        }

        for (int bucket = 0; largest > LargestInsertion && bucket < buckets; bucket++)
        {
            Range range = starts[bucket]..starts[bucket + 1];
            if (starts[bucket + 1] - starts[bucket] > LargestInsertion)
                sorted[range].Sort(origins[range]);
        }

        ArrayPool<int>.Shared.Return(starts);
        InsertionSort(sorted[..values.Length], origins);
        return values.Length > 0;
    }

    /// <summary>Puts in their sorted places just the values that some quantiles need. False if there are none, or any is NaN.</summary>
    public static bool Select(Span<double> values, ReadOnlySpan<double> probabilities)
    {
        foreach (double value in values)
        {
            if (double.IsNaN(value))
                return false;
        }

        Span<int> ranks = stackalloc int[2 * probabilities.Length];
        for (int i = 0; i < ranks.Length; i++)
            ranks[i] = (int)((values.Length - 1) * probabilities[i / 2]) + i % 2;
        Settle(values, 0, values.Length, ranks);
        return values.Length > 0;
    }

    /// <summary>R's default quantile.</summary>
    public static double Quantile(ReadOnlySpan<double> sorted, double p)
    {
        double position = (sorted.Length - 1) * p,
            below = sorted[(int)position],
            above = sorted[Math.Min((int)position + 1, sorted.Length - 1)];
        return below == above ? below : below + (position - (int)position) * (above - below);
    }

    // Quickselect.
    private static void Settle(Span<double> values, int from, int to, ReadOnlySpan<int> ranks)
    {
        while (to - from > 1 && HasAny(ranks, from, to))
        {
            double first = values[from],
                last = values[to - 1],
                pivot = Math.Clamp(values[from + (to - from) / 2], Math.Min(first, last), Math.Max(first, last));
            int below = Partition(values[from..to], pivot);
            if (below > 0)
                Settle(values, from, from + below, ranks);

            // If the pivot is the least, it and its equals are settled.
            from +=
                below > 0 ? below
                : double.IsPositiveInfinity(pivot) ? to - from
                : Partition(values[from..to], Math.BitIncrement(pivot));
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
            (double value, int origin, int place) = (values[i], origins[i], i);
            for (; place > 0 && values[place - 1] > value; place--)
                (values[place], origins[place]) = (values[place - 1], origins[place - 1]);
            (values[place], origins[place]) = (value, origin);
        }
    }
}
