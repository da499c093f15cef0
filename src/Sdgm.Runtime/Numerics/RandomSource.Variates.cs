using MathNet.Numerics.Distributions;

namespace Sdgm.Runtime.Numerics;

// The random variates from which the standard library builds all others. It checks their arguments first.
internal sealed partial class RandomSource
{
    // MathNet flips every coin, which is quick enough for this many.
    private const int MaxCoinsToFlip = 16;

    public double NextNormal() => Normal.Sample(this, 0, 1);

    public double NextGamma(double shape) => Gamma.Sample(this, shape, 1);

    public int NextPoisson(double rate) => rate == 0 ? 0 : Poisson.Sample(this, rate);

    public int NextBinomial(int trials, double chance)
    {
        if (trials <= MaxCoinsToFlip)
            return Binomial.Sample(this, Math.Clamp(chance, 0, 1), trials);

        // Splitting at the median order statistic halves the trials each round.
        int rank = trials / 2 + 1;
        double median = Beta.Sample(this, rank, trials + 1 - rank);
        if (median >= chance)
            return NextBinomial(rank - 1, chance / median);
        return rank + NextBinomial(trials - rank, (chance - median) / (1 - median));
    }
}
