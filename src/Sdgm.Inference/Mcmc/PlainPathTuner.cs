using Sdgm.Runtime;

namespace Sdgm.Inference.Mcmc;

/// <summary>
/// For chains with no map, which may start in a short stretch of a long ridge. Each sd of the metric is the geometric
/// mean of the draws' sd and one over the gradients' sd, which is steady long before the draws have spread out (as in
/// nutpie). Trajectories grow for as long as they carry the slowest coordinate further.
/// </summary>
internal sealed class PlainPathTuner : IPathTuner
{
    private const double FirstDuration = 2;

    // Trajectories grow while decorrelation is below the first, and grow faster while it is below the second.
    private const double GoodDecorrelation = 0.4;
    private const double PoorDecorrelation = 0.1;
    private const double Growth = 2;
    private const double FastGrowth = 3;

    // A change of a log sd past this calls for another window.
    private const double LargeGap = 0.4;

    // Growth that does not pay is taken back, and is not tried again after so many times.
    private const int MaxFailures = 2;

    private Trial? trial;
    private int failures;

    public double Duration { get; private set; } = FirstDuration;

    public int MaxLeapfrogs => 2048;

    public bool Adapt(MovementTally window, double[] sds, StepSizeTuner steps, bool isLate, bool hasRaisedTarget)
    {
        double stiffness = Stiffness(window, sds);
        double largestGap = 0;
        for (int j = 0; j < sds.Length; j++)
        {
            double gap = Math.Log(Math.Sqrt(window.Sd(j) / window.SdOfGradient(j)) / sds[j]);
            if (!double.IsFinite(gap))
                continue;
            sds[j] *= Math.Exp(gap);
            largestGap = Math.Max(largestGap, Math.Abs(gap));
        }

        steps.Scale(stiffness / Stiffness(window, sds));
        bool hasNewDuration = AdaptDuration(window, steps.StepSize);
        return hasNewDuration || hasRaisedTarget || (largestGap > LargeGap && !isLate);
    }

    /// <summary>The error of the leapfrog's energy grows as the fourth power of this times the step.</summary>
    private static double Stiffness(MovementTally window, double[] sds) =>
        Math.Pow(Loops.Sum(sds.Length, j => Math.Pow(sds[j] * window.SdOfGradient(j), 4)), 0.25);

    private bool AdaptDuration(MovementTally window, double stepSize)
    {
        // A random walk gains its squared jump for each step, so a longer trajectory must do as well as that.
        Trial? last = trial;
        trial = null;
        double decorrelation = window.MinDecorrelation;
        if (decorrelation > GoodDecorrelation)
            return false;
        if (last is not null && window.SquaredJump(last.Coordinate) < last.Growth * last.SquaredJump)
        {
            Duration /= last.Growth;
            failures++;
            return true;
        }

        double wanted = decorrelation < PoorDecorrelation ? FastGrowth : Growth;
        double growth = Math.Min(wanted, MaxLeapfrogs * stepSize / Chains.MaxJitter / Duration);
        if (failures == MaxFailures || growth < Math.Sqrt(Growth))
            return false;
        Duration *= growth;
        trial = new(window.Slowest, window.SquaredJump(window.Slowest), growth);
        return true;
    }

    /// <summary>The slowest coordinate and its mean squared jump, before trajectories grew.</summary>
    private sealed record Trial(int Coordinate, double SquaredJump, double Growth);
}
