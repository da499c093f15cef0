namespace Sdgm.Inference.Verdict;

/// <summary>What exact chains found when they were compared with a fit.</summary>
/// <param name="Found">The largest discrepancy of each output that can be compared.</param>
/// <param name="IsPrecise">Whether the chains mixed well enough for no large discrepancy to hide.</param>
/// <param name="IsDecisive">Whether a longer run could hardly change the verdict.</param>
/// <param name="DivergentShare">The share of trajectories that diverged.</param>
internal sealed record CheckResult(List<Discrepancy> Found, bool IsPrecise, bool IsDecisive, double DivergentShare)
{
    /// <summary>A discrepancy up to this is good.</summary>
    public const double GoodError = 0.24;

    /// <summary>One past this is poor.</summary>
    public const double PoorError = 0.6;

    // A discrepancy that is put down to chance must still be clearly short of this.
    private const double BadError = 0.5;

    // The run ends early only if every discrepancy is clearly short of this, so a borderline fit gets a long look.
    private const double SurelyGood = 0.35;

    // With this standard error, a bad discrepancy lies more than two of them past a good one.
    private const double PreciseNoise = 0.11;

    // In standard errors: how far short of a limit, and how far past one, counts as clear.
    private const double ClearlyShort = 2;
    private const double ClearlyPast = 3.5;

    // The ratio of standard errors at which one output has a tenth of the effective draws of another.
    private const double SlowNoise = 3;

    /// <summary>Whether some output is far noisier than most, so that more draws would be slow to settle it.</summary>
    public bool MixesSlowly =>
        !IsPrecise
        && Found.Max(each => each.Noise) > SlowNoise * Found.Where(each => !each.IsPooled).Min(each => each.Noise);

    public bool LooksGood => IsPrecise && Found.TrueForAll(each => each.Excess <= GoodError);

    public static CheckResult Of(List<Discrepancy> found, double divergentShare)
    {
        bool isPrecise = found.TrueForAll(HidesNothing);
        bool isSurelyGood =
            isPrecise
            && found.TrueForAll(each =>
                each.Excess <= GoodError && each.Excess + ClearlyShort * each.Noise < SurelyGood
            );
        bool isSurelyWrong = found.Exists(each => each.Excess - ClearlyPast * each.Noise > GoodError);
        return new(found, isPrecise, isSurelyGood || isSurelyWrong, divergentShare);
    }

    private static bool HidesNothing(Discrepancy found)
    {
        bool isPutDownToChance = !(found.Size <= GoodError || found.Excess > GoodError);
        bool isClearlyNotBad = found.Size + ClearlyShort * found.Noise <= BadError;
        return found.Noise <= PreciseNoise && (!isPutDownToChance || isClearlyNotBad);
    }
}
