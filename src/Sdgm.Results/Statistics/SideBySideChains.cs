using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sdgm.Results.Statistics;

/// <summary>The R-hat and effective sample size of chains that are stored a time at a time.</summary>
internal readonly ref struct SideBySideChains
{
    // With less variance than this, the draws are all the same.
    private const double MinVariance = 1e-20;

    // R's posterior package stops this far short of the chains' length.
    private const int LagsLeftOut = 5;

    private readonly ReadOnlySpan<double> centred;
    private readonly int chains;
    private readonly double withinVariance;
    private readonly double pooledVariance;

    /// <summary>Centres each chain in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SideBySideChains(Span<double> series, int chains)
    {
        int length = series.Length / chains;
        Span<double> means = stackalloc double[chains];
        for (int start = 0; start < series.Length; start += chains)
            Dense.AddMultiple(1.0 / length, series.Slice(start, chains), means);
        for (int start = 0; start < series.Length; start += chains)
            Dense.AddMultiple(-1, means, series.Slice(start, chains));

        double grandMean = 0;
        foreach (double mean in means)
            grandMean += mean / chains;
        double betweenVariance = 0;
        foreach (double mean in means)
            betweenVariance += (mean - grandMean) * (mean - grandMean) / (chains - 1);

        this.chains = chains;
        centred = series;
        double meanSquare = Autocovariance(0);
        withinVariance = meanSquare * length / (length - 1);
        pooledVariance = meanSquare + betweenVariance;
    }

    public double Rhat => Math.Sqrt(pooledVariance / withinVariance);

    /// <summary>
    /// Geyer's rule: pairs of autocorrelations count while their sum is positive, and are made to fall.
    /// </summary>
    public double Ess()
    {
        if (pooledVariance < MinVariance)
            return double.NaN;

        double even = 1;
        double pair = 2 - Decorrelation(1);
        double minPair = double.PositiveInfinity;
        double sumOfPairs = 0;
        int lag = 0;
        while (lag < centred.Length / chains - LagsLeftOut && pair > 0)
        {
            minPair = Math.Min(minPair, pair);
            sumOfPairs += minPair;
            lag += 2;
            even = 1 - Decorrelation(lag);
            pair = even + 1 - Decorrelation(lag + 1);
        }

        double lastEven = even > 0 || pair >= 0 ? even : 0;
        double correlationTime = lag == 0 ? 2 : -1 + 2 * sumOfPairs + lastEven;
        return centred.Length / Math.Max(correlationTime, 1 / Math.Log10(centred.Length));
    }

    /// <summary>One minus the autocorrelation.</summary>
    private double Decorrelation(int lag) => (withinVariance - Autocovariance(lag)) / pooledVariance;

    // Summed directly, since Geyer's rule asks for few lags.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Autocovariance(int lag)
    {
        ReadOnlySpan<double> later = centred[(lag * chains)..];
        ReadOnlySpan<double> earlier = centred[..later.Length];
        Vector<double> sums = default;
        int i = 0;
        for (; i + Vector<double>.Count <= later.Length; i += Vector<double>.Count)
            sums += new Vector<double>(earlier[i..]) * new Vector<double>(later[i..]);
        return (Vector.Sum(sums) + Dense.Dot(earlier[i..], later[i..])) / centred.Length;
    }
}
