namespace Sdgm.Inference.Mcmc;

/// <summary>
/// For chains in a map's noise, which is nearly standard normal. It changes only what is clearly wrong.
/// </summary>
internal sealed class MappedPathTuner : IPathTuner
{
    // A quarter turn of a standard normal gives an independent draw.
    private const double FirstDuration = 1.6;

    // Trajectories double while decorrelation is below this.
    private const double GoodDecorrelation = 0.4;

    // A doubling is taken back unless it multiplies the decorrelation by this.
    private const double WorthwhileGain = 1.5;

    // Doubling must leave a margin for the jitter within the most leapfrogs.
    private const double MarginToDouble = 3;

    // A log sd is changed if it is off by so many standard errors.
    private const double ClearGap = 2.5;

    // A change of a log sd past this calls for another window.
    private const double LargeGap = 0.4;

    private double decorrelationBeforeDoubling;
    private bool mayDouble = true;

    public double Duration { get; private set; } = FirstDuration;

    public int MaxLeapfrogs => 256;

    // A window is no guide to the duration if something else has just changed.
    public bool Adapt(MovementTally window, double[] sds, StepSizeTuner steps, bool isLate, bool hasRaisedTarget) =>
        (AdaptMetric(window, sds) && !isLate)
        || hasRaisedTarget
        || AdaptDuration(window.MinDecorrelation, steps.StepSize);

    /// <summary>Rescales coordinates whose sd is clearly not the metric's, and says if any was far off.</summary>
    private static bool AdaptMetric(MovementTally window, double[] sds)
    {
        bool changedMuch = false;
        for (int j = 0; j < sds.Length; j++)
        {
            double gap = Math.Log(window.Sd(j) / sds[j]);
            double noise = 1 / Math.Sqrt(Math.Max(window.EffectiveDraws(j), Lanes.Count));
            if (!double.IsFinite(gap) || Math.Abs(gap) < ClearGap * noise)
                continue;

            sds[j] *= Math.Exp(gap);
            changedMuch |= Math.Abs(gap) > LargeGap;
        }

        return changedMuch;
    }

    /// <summary>
    /// Doubles the duration, or takes back a doubling that did not pay, and says whether it did either.
    /// </summary>
    private bool AdaptDuration(double decorrelation, double stepSize)
    {
        if (decorrelation < WorthwhileGain * decorrelationBeforeDoubling)
        {
            Duration /= 2;
            decorrelationBeforeDoubling = 0;
            mayDouble = false;
            return true;
        }

        bool canDouble = Duration < MaxLeapfrogs * stepSize / MarginToDouble;
        if (mayDouble && canDouble && decorrelation < GoodDecorrelation)
        {
            Duration *= 2;
            decorrelationBeforeDoubling = decorrelation;
            return true;
        }

        return false;
    }
}
