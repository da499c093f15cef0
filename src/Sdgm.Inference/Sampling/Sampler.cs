using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Tunes <see cref="HamiltonianChains"/>: step size, metric, length of a trajectory, and thinning.</summary>
internal sealed class Sampler
{
    public const int MostLeapfrogs = 256;

    // A quarter turn of a standard normal gives an independent draw.
    private const double FirstDuration = 1.6;

    // A trajectory's duration lies in this range about the tuned one, so that no coordinate comes full circle.
    private const double LeastJitter = 0.6;
    private const double JitterRange = 0.8;

    // After divergences, a few much shorter steps reach the narrow parts that caused them.
    private const double ShareOfShortSteps = 0.15;
    private const double ShortStepDivisor = 4;

    // In transitions. Divergences in the first few are those of a step size that is not yet tuned.
    private const int WindowLength = 40;
    private const int WindowGrowth = 10;
    private const int FirstWindowLength = WindowLength / 2;

    // Trajectories double while decorrelation is below the first, if each doubling multiplies it by the second.
    private const double GoodDecorrelation = 0.4;
    private const double WorthwhileGain = 1.5;

    // Doubling must leave room for the jitter within the most leapfrogs.
    private const double RoomToDouble = 3;

    // Thinning aims at this decorrelation between kept draws.
    private const double WantedDecorrelation = 0.25;
    private const int MostThinning = 10;

    // A log spread is changed if it is off by so many standard errors, and a change past the second is large.
    private const double ClearGap = 2.5;
    private const double LargeGap = 0.4;

    private readonly RandomSource random;
    private readonly CancellationToken cancellation;
    private readonly StepSizeTuner tuner;
    private double duration = FirstDuration;
    private double decorrelationBeforeDoubling;
    private bool mayDouble = true;

    public Sampler(Approximation fit, RandomSource random, CancellationToken cancellation)
    {
        this.random = random;
        this.cancellation = cancellation;
        Chains = new(fit, random);
        tuner = new(fit.Dimension);
    }

    public HamiltonianChains Chains { get; }

    public double StepSize => tuner.StepSize;

    /// <summary>Transitions for each draw that is kept.</summary>
    public int Thinning { get; private set; } = 1;

    public int WarmUpTransitions { get; private set; }

    private bool HasDiverged => tuner.Raises > 0;

    /// <summary>Tunes only the step size, which is enough if the fit is good.</summary>
    public void Settle(int transitions) => Tune(transitions, tally: null, mayRaiseTarget: true);

    /// <summary>Tunes everything, window by window, until a window finds nothing to change.</summary>
    public void WarmUp(int fewestWindows, int mostWindows, Action<double>? progress)
    {
        Window(FirstWindowLength);
        for (int window = 0; window < mostWindows && !cancellation.IsCancellationRequested; window++)
        {
            progress?.Invoke(window / (double)mostWindows);
            int earlierRaises = tuner.Raises;
            MovementTally tally = Window(WindowLength + WindowGrowth * window);

            // A window is no guide to the duration if something else has just changed.
            bool metricChanged = AdaptMetric(tally) && window < mostWindows / 2;
            if (metricChanged || tuner.Raises != earlierRaises)
                continue;

            bool durationChanged = AdaptDuration(tally.LeastDecorrelation);
            if (!durationChanged && window + 1 >= fewestWindows)
                break;
        }

        MovementTally last = Window(WindowLength, mayRaiseTarget: false);
        double slowest = Math.Min(last.LeastDecorrelation, last.LeastDecorrelationOfTails);
        double thinning = Math.Ceiling(WantedDecorrelation / Math.Max(slowest, double.Epsilon));
        Thinning = (int)Math.Clamp(thinning, HasDiverged ? 2 : 1, MostThinning);
    }

    /// <summary>One transition, of a random length.</summary>
    public Transition Advance()
    {
        bool isShort = HasDiverged && random.NextDouble() < ShareOfShortSteps;
        double stepSize = isShort ? StepSize / ShortStepDivisor : StepSize;
        double leapfrogs = duration * (LeastJitter + JitterRange * random.NextDouble()) / stepSize;
        return Chains.Advance(stepSize, (int)Math.Clamp(leapfrogs + random.NextDouble(), 1, MostLeapfrogs));
    }

    /// <summary>A kept draw reports any divergence, and all the leapfrogs, since the one before.</summary>
    public Transition AdvanceToNextDraw()
    {
        Transition transition = Advance();
        for (int skipped = 1; skipped < Thinning; skipped++)
        {
            Transition next = Advance();
            transition = next with
            {
                Diverged = next.Diverged | transition.Diverged,
                Leapfrogs = next.Leapfrogs + transition.Leapfrogs,
            };
        }

        return transition;
    }

    private MovementTally Window(int transitions, bool mayRaiseTarget = true)
    {
        var tally = new MovementTally(Chains.Position);
        Tune(transitions, tally, mayRaiseTarget);
        return tally;
    }

    private void Tune(int transitions, MovementTally? tally, bool mayRaiseTarget)
    {
        int divergences = 0;
        for (int i = 0; i < transitions && !cancellation.IsCancellationRequested; i++)
        {
            Transition transition = Advance();
            tuner.Learn(transition.Acceptance.Mean(), WarmUpTransitions, i);
            if (WarmUpTransitions >= FirstWindowLength)
                divergences += transition.Diverged.Count;
            tally?.Add(Chains.Position);
            WarmUpTransitions++;
        }

        if (mayRaiseTarget && divergences > 0)
            tuner.RaiseTarget();
    }

    /// <summary>
    /// Doubles the duration, or takes back a doubling that did not pay, and says whether it did either.
    /// </summary>
    private bool AdaptDuration(double decorrelation)
    {
        if (decorrelation < WorthwhileGain * decorrelationBeforeDoubling)
        {
            duration /= 2;
            decorrelationBeforeDoubling = 0;
            mayDouble = false;
            return true;
        }

        bool hasRoom = duration < MostLeapfrogs * StepSize / RoomToDouble;
        if (mayDouble && hasRoom && decorrelation < GoodDecorrelation)
        {
            duration *= 2;
            decorrelationBeforeDoubling = decorrelation;
            return true;
        }

        return false;
    }

    /// <summary>Rescales coordinates whose spread is clearly not the metric's, and says if any was far off.</summary>
    private bool AdaptMetric(MovementTally tally)
    {
        bool changedMuch = false;
        for (int j = 0; j < Chains.Spreads.Length; j++)
        {
            double gap = Math.Log(tally.Spread(j) / Chains.Spreads[j]);
            double noise = 1 / Math.Sqrt(Math.Max(tally.EffectiveDraws(j), Lanes.Count));
            if (!double.IsFinite(gap) || Math.Abs(gap) < ClearGap * noise)
                continue;

            Chains.Spreads[j] *= Math.Exp(gap);
            changedMuch |= Math.Abs(gap) > LargeGap;
        }

        return changedMuch;
    }
}
