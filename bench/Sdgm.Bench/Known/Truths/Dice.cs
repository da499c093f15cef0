using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Sdgm.Bench.Known.Truths;

/// <summary>Random numbers from a seed, by another generator than the engine's.</summary>
internal sealed class Dice(int seed)
{
    private readonly MersenneTwister source = new(seed, threadSafe: false);

    public bool Chance(double probability) => source.NextDouble() < probability;

    public int Sign() => Chance(0.5) ? 1 : -1;

    public int Below(int count) => source.Next(count);

    public int Between(int min, int max) => min + Below(max - min + 1);

    public double Uniform(double min, double max) => min + (max - min) * source.NextDouble();

    public double LogUniform(double min, double max) => Math.Exp(Uniform(Math.Log(min), Math.Log(max)));

    /// <summary>Log-uniform, with both ends included.</summary>
    public int LogBetween(int min, int max) => Math.Clamp((int)LogUniform(min, max + 1), min, max);

    public double Gaussian(double mean = 0, double sd = 1) => Normal.Sample(source, mean, sd);

    public int Count(double mean) => Poisson.Sample(source, mean);

    public double[] Gaussians(int count, double sd = 1) => [.. Enumerable.Range(0, count).Select(_ => Gaussian(0, sd))];

    /// <summary>Some different numbers below a limit, or all of them if there are too few.</summary>
    public int[] Distinct(int count, int limit)
    {
        int[] all = [.. Enumerable.Range(0, limit)];
        source.Shuffle(all);
        return all[..Math.Min(count, limit)];
    }

    /// <summary>Draws indexes in proportion to their weights.</summary>
    public Func<int> Picker(IEnumerable<double> weights)
    {
        List<double> totals = [];
        foreach (double weight in weights)
            totals.Add(totals.LastOrDefault() + weight);
        return () =>
        {
            int found = totals.BinarySearch(Uniform(0, totals[^1]));
            return found < 0 ? ~found : found;
        };
    }
}
