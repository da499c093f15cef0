using MathNet.Numerics.Distributions;

namespace Sdgm.Runtime;

/// <summary>The random variates from which the standard library builds all others. It checks their arguments first.</summary>
internal static class Variates
{
    public static double DrawNormal(RandomSource random) => Normal.Sample(random, 0, 1);

    public static double DrawGamma(RandomSource random, double shape) => Gamma.Sample(random, shape, 1);

    public static int DrawPoisson(RandomSource random, double rate) => rate == 0 ? 0 : Poisson.Sample(random, rate);

    // MathNet flips every coin. Splitting at the median order statistic halves the trials each round.
    public static int DrawBinomial(RandomSource random, int trials, double chance)
    {
        if (trials <= 16)
            return Binomial.Sample(random, Math.Clamp(chance, 0, 1), trials);
        int rank = trials / 2 + 1;
        double median = Beta.Sample(random, rank, trials + 1 - rank);
        return median >= chance
            ? DrawBinomial(random, rank - 1, chance / median)
            : rank + DrawBinomial(random, trials - rank, (chance - median) / (1 - median));
    }
}
