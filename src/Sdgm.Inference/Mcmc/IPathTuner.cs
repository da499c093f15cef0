namespace Sdgm.Inference.Mcmc;

/// <summary>Learns the metric and the length of a trajectory, from one window of warm-up after another.</summary>
internal interface IPathTuner
{
    /// <summary>Of a trajectory, in the metric's units.</summary>
    double Duration { get; }

    int MaxLeapfrogs { get; }

    /// <summary>
    /// Changes the metric's sds in place, and says whether anything changed enough to call for another window.
    /// </summary>
    /// <param name="window">How the chains moved.</param>
    /// <param name="sds">The metric's.</param>
    /// <param name="steps">Holds the step size.</param>
    /// <param name="isLate">Whether a change of the metric alone no longer calls for another.</param>
    /// <param name="hasRaisedTarget">Whether the steps were made shorter in this window.</param>
    bool Adapt(MovementTally window, double[] sds, StepSizeTuner steps, bool isLate, bool hasRaisedTarget);
}
