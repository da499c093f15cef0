using MathNet.Numerics.Distributions;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>
/// A test that ranks are uniform (Säilynoja, Bürkner and Vehtari, 2022). The count of ranks up to each value is
/// binomial, and the statistic is the smallest tail probability of any count. Its distribution is simulated.
/// </summary>
internal sealed class RankTest
{
    private const int Simulations = 20_000;

    private readonly int values;

    // For each value and each count, the probability of the nearer tail.
    private readonly double[][] tails;
    private readonly double[] statisticsOfUniform;

    /// <param name="count">How many ranks each test is given.</param>
    /// <param name="values">They run from 0 to one less than this.</param>
    public RankTest(int count, int values)
    {
        this.values = values;
        double[] TailsAt(int value)
        {
            double probability = (value + 1.0) / values;
            double[] masses =
            [
                .. Enumerable.Range(0, count + 1).Select(seen => Binomial.PMF(probability, count, seen)),
            ];
            double Tail(int seen) => Math.Min(masses[..(seen + 1)].Sum(), masses[seen..].Sum());
            return [.. Enumerable.Range(0, count + 1).Select(Tail)];
        }

        tails = [.. Enumerable.Range(0, values - 1).Select(TailsAt)];
        var dice = new Dice(1);
        int[] Uniform() => [.. Enumerable.Range(0, count).Select(_ => dice.Below(values))];
        statisticsOfUniform = [.. Enumerable.Range(0, Simulations).Select(_ => Statistic(Uniform()))];
    }

    /// <summary>Holm's adjustment, which holds the chance of any false alarm among some tests.</summary>
    public static double[] Adjusted(double[] pValues)
    {
        double[] adjusted = new double[pValues.Length];
        double highest = 0;
        foreach ((int place, int test) in Enumerable.Range(0, pValues.Length).OrderBy(test => pValues[test]).Index())
        {
            highest = Math.Max(highest, (pValues.Length - place) * pValues[test]);
            adjusted[test] = Math.Min(1, highest);
        }

        return adjusted;
    }

    public double PValue(int[] ranks)
    {
        double statistic = Statistic(ranks);
        return (1.0 + statisticsOfUniform.Count(each => each <= statistic)) / (1 + Simulations);
    }

    /// <summary>The largest distance between the ranks' distribution function and the uniform one.</summary>
    public double LargestGap(int[] ranks) =>
        CountsUpTo(ranks).Select((seen, value) => Math.Abs(seen / (double)ranks.Length - (value + 1.0) / values)).Max();

    private double Statistic(int[] ranks) => CountsUpTo(ranks).Zip(tails, (seen, tail) => tail[seen]).Min();

    private int[] CountsUpTo(int[] ranks)
    {
        int[] counts = new int[values];
        foreach (int rank in ranks)
            counts[rank]++;
        for (int value = 1; value < values; value++)
            counts[value] += counts[value - 1];
        return counts;
    }
}
