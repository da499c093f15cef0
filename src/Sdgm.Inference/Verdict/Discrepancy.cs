using Sdgm.Results.Statistics;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Verdict;

/// <summary>How one output's marginal differs between the fit and the sampler.</summary>
/// <param name="Output">Which output.</param>
/// <param name="Statistic">What differs.</param>
/// <param name="Error">A shift in posterior sds or, for an sd, the log of the fit's over the sampler's.</param>
/// <param name="Noise">The standard error.</param>
/// <param name="Peers">How many elements of its variable are about as noisy.</param>
internal sealed record Discrepancy(int Output, Statistic Statistic, double Error, double Noise, int Peers)
{
    // In standard errors. Among many, the largest tends to be one whose noise was underrated.
    private const double ClearAmongFew = 2.5;
    private const double ClearAmongMany = 3.5;
    private const int ManyPeers = 100;

    // The worst of all directions may be this many times as far off as an output that is asked about.
    private const double LeniencyOfDirection = 1.8;

    /// <summary>Null unless it is about one. It then has no output.</summary>
    public Combination? Combination { get; private init; }

    /// <summary>Whether it is the typical error of all the elements of the output's variable.</summary>
    public bool IsPooled { get; init; }

    /// <summary>On the scale of the verdict's limits, as the noise is.</summary>
    public double Size => Math.Abs(Error) / LeniencyOf(Combination);

    /// <summary>The size, less what chance adds to the largest of that many beyond two standard errors.</summary>
    public double Excess => Size - Noise * Chance.BeyondTwoErrors(Peers);

    /// <summary>Whether it is more than noise.</summary>
    public bool StandsOut => Excess > (Peers > ManyPeers ? ClearAmongMany : ClearAmongFew) * Noise;

    public static Discrepancy Of(Combination combination, Statistic statistic, double error, double noise, int peers) =>
        new(Output: -1, statistic, error, noise / LeniencyOf(combination), peers) { Combination = combination };

    private static double LeniencyOf(Combination? combination) =>
        combination?.Kind == CombinationKind.Direction ? LeniencyOfDirection : 1;
}
