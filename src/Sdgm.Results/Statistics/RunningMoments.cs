using System.Runtime.CompilerServices;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Results.Statistics;

/// <summary>The mean, sd and skewness of many quantities, over batches of draws that are not kept.</summary>
internal sealed class RunningMoments(int quantities)
{
    // Sums are taken about each quantity's first value, so that a large mean costs no digits.
    private readonly double[] origins = new double[quantities];
    private readonly double[] sums = new double[quantities];
    private readonly double[] squares = new double[quantities];
    private readonly double[] cubes = new double[quantities];

    public long Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Lanes> values, Mask counted)
    {
        if (!counted.Any)
            return;
        int first = (int)uint.TrailingZeroCount(counted.Bits);
        for (int i = 0; i < values.Length; i++)
        {
            if (Count == 0 && double.IsFinite(values[i][first]))
                origins[i] = values[i][first];
            Lanes gap = Where(counted, values[i] - origins[i]);
            Lanes square = gap * gap;
            sums[i] += gap.Sum();
            squares[i] += square.Sum();
            cubes[i] += (square * gap).Sum();
        }

        Count += counted.Count;
    }

    public double Mean(int i) => origins[i] + sums[i] / Count;

    public double Sd(int i) => Math.Sqrt(Math.Max(squares[i] - sums[i] * sums[i] / Count, 0) / (Count - 1));

    public double ErrorOfMean(int i) => Sd(i) / Math.Sqrt(Count);

    public double Skewness(int i)
    {
        double mean = sums[i] / Count;
        double thirdMoment = cubes[i] / Count - 3 * mean * squares[i] / Count + 2 * mean * mean * mean;
        return thirdMoment / Math.Pow(Sd(i), 3);
    }
}
