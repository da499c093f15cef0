namespace Sdgm.Inference.Mcmc;

/// <summary>Robbins-Monro on the log step size, towards a target acceptance that rises after divergences.</summary>
internal sealed class StepSizeTuner(int dimension)
{
    // The best step falls as the fourth root of the dimension, and two longer than the largest would make half a turn.
    private const double FirstStepScale = 2.5;
    private const double LargestStep = 1;
    private const double SmallestStep = 1e-6;

    // The gain falls over the whole warm-up, but each window starts it again, less high.
    private const double LongRunDelay = 2;
    private const double WindowGain = 1.5;
    private const double WindowDelay = 5;

    // Two groups may report on the same step, so each takes half of the way.
    private const int BoldTransitions = 6;
    private const double BoldPower = 0.25;
    private const double MaxBoldGrowth = 1.6;

    // A head start on the step that a higher target will need.
    private const double ShrinkForHigherTarget = 0.7;

    private static readonly double[] TargetAcceptances = [0.8, 0.92, 0.97, 0.99];

    public double StepSize { get; private set; } = Math.Min(1, FirstStepScale * Math.Pow(dimension, -0.25));

    /// <summary>How many times the target acceptance has been raised.</summary>
    public int Raises { get; private set; }

    public bool IsAtHighestTarget => Raises + 1 == TargetAcceptances.Length;

    /// <summary>Takes the mean acceptance of eight chains, which is a steady signal.</summary>
    public void Learn(double acceptance, int transitionsInAll, int transitionsInWindow)
    {
        double gain = Math.Max(
            LongRunDelay / (LongRunDelay + transitionsInAll),
            WindowGain / (WindowDelay + transitionsInWindow)
        );

        // Scaled so that each target pulls as hard as the first.
        double firstTarget = TargetAcceptances[0];
        double target = TargetAcceptances[Raises];
        double surplus = (acceptance - target) * (1 - firstTarget) / (1 - target);
        double growth = Math.Exp(gain * Math.Max(surplus, -firstTarget));

        // In a good map the first step is far too short. The chance of a rejection grows as its square.
        if (transitionsInAll < BoldTransitions && acceptance > target)
            growth = Math.Min(Math.Pow((1 - target) / (1 - acceptance), BoldPower), MaxBoldGrowth);
        StepSize = Math.Clamp(StepSize * growth, SmallestStep, LargestStep);
    }

    /// <summary>Follows a change of the metric.</summary>
    public void Scale(double factor) =>
        StepSize = double.IsFinite(factor) ? Math.Clamp(StepSize * factor, SmallestStep, LargestStep) : StepSize;

    /// <summary>False if it is as high as it goes.</summary>
    public bool RaiseTarget()
    {
        if (IsAtHighestTarget)
            return false;

        Raises++;
        StepSize *= ShrinkForHigherTarget;
        return true;
    }
}
