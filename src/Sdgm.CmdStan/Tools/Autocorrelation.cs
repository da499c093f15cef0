namespace Sdgm.CmdStan.Tools;

/// <summary>The autocorrelation of chains as they stand. The library's ESS ranks and splits them first.</summary>
internal sealed class Autocorrelation
{
    // CmdStan stops this far short of the chains' length.
    private const int LagsLeftOut = 4;

    private readonly double[][] centred;
    private readonly int length;
    private readonly double withinVariance;
    private readonly double pooledVariance;

    public Autocorrelation(double[][] chains)
    {
        double[] means = Array.ConvertAll(chains, chain => chain.Average());
        centred = [.. chains.Zip(means, (chain, mean) => Array.ConvertAll(chain, draw => draw - mean))];
        length = chains[0].Length;
        double grandMean = means.Average();
        double betweenVariance = means.Sum(mean => Math.Pow(mean - grandMean, 2)) / Math.Max(chains.Length - 1, 1);
        withinVariance = Covariance(0) * length / (length - 1);
        pooledVariance = Covariance(0) + betweenVariance;
    }

    /// <summary>Within chains, from the mean product of the pairs of draws that lie so far apart.</summary>
    public double At(int lag) => Covariance(lag) / Covariance(0) * length / (length - lag);

    /// <summary>The effective sample size of the mean, by Geyer's initial monotone sequence.</summary>
    public double EssOfMean()
    {
        double time = -1;
        double ceiling = double.PositiveInfinity;
        for (int lag = 0; ; lag += 2)
        {
            double even = Pooled(lag);
            double pair = even + Pooled(lag + 1);
            if (!(pair > 0) || lag + 1 >= length - LagsLeftOut)
            {
                time += Math.Max(even, 0);
                break;
            }

            ceiling = Math.Min(ceiling, pair);
            time += 2 * ceiling;
        }

        int count = length * centred.Length;
        return count / Math.Max(time, 1 / Math.Log10(count));
    }

    private double Pooled(int lag) => lag == 0 ? 1 : 1 - (withinVariance - Covariance(lag)) / pooledVariance;

    private double Covariance(int lag)
    {
        double sum = 0;
        foreach (double[] chain in centred)
        {
            for (int i = lag; i < length; i++)
                sum += chain[i] * chain[i - lag];
        }

        return sum / length / centred.Length;
    }
}
