using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Tunes <see cref="HamiltonianChains"/>: the step size, the metric, the length of a trajectory, and thinning.</summary>
internal sealed class Sampler
{
    public const int MostLeapfrogs = 256;

    // A quarter turn of a standard normal gives an independent draw.
    private const double FirstDuration = 1.6;
    private const int WindowLength = 40,
        MostThinning = 10;

    // The mean acceptance to aim for, at each level of care.
    private static readonly double[] Acceptances = [0.8, 0.92, 0.97, 0.99];

    private readonly RandomSource random;
    private readonly CancellationToken cancellation;
    private double duration = FirstDuration;

    // Rises after each window in which trajectories diverged.
    private int care;

    public Sampler(Approximation q, RandomSource random, CancellationToken cancellation)
    {
        (this.random, this.cancellation) = (random, cancellation);
        Chains = new(q, random);
        StepSize = Math.Min(1, 1.4 * Math.Pow(q.Dimension, -0.25));
    }

    public HamiltonianChains Chains { get; }

    public double StepSize { get; private set; }

    /// <summary>Transitions for each draw that is kept.</summary>
    public int Thinning { get; private set; } = 1;

    public int WarmUpTransitions { get; private set; }

    /// <summary>Tunes only the step size, which is enough if the fit is good.</summary>
    public void Settle(int transitions) => Tune(transitions, tally: null, mayTakeCare: true);

    /// <summary>Tunes everything, window by window, until a window finds nothing to change.</summary>
    public void WarmUp(int fewestWindows, int mostWindows, Action<double>? progress)
    {
        Window(WindowLength / 2);
        double mobilityBeforeLengthening = 0;
        bool mayLengthen = true;
        for (int window = 0; window < mostWindows && !cancellation.IsCancellationRequested; window++)
        {
            progress?.Invoke(window / (double)mostWindows);
            int earlierCare = care;
            MovementTally tally = Window(WindowLength + 10 * window);
            if ((AdaptMetric(tally) && window < mostWindows / 2) || care != earlierCare)
                continue;

            // Doubling a trajectory pays only while it more than doubles the distance moved.
            double mobility = tally.SlowestPosition;
            if (mobility < 1.5 * mobilityBeforeLengthening)
                (duration, mayLengthen, mobilityBeforeLengthening) = (duration / 2, false, 0);
            else if (mayLengthen && mobility < 0.4 && duration < MostLeapfrogs * StepSize / 3)
                (duration, mobilityBeforeLengthening) = (2 * duration, mobility);
            else if (window + 1 >= fewestWindows)
                break;
        }

        MovementTally last = Window(WindowLength, mayTakeCare: false);
        double slowest = Math.Min(last.SlowestPosition, last.SlowestSize);
        Thinning = (int)Math.Clamp(Math.Ceiling(0.25 / Math.Max(slowest, 0.01)), care > 0 ? 2 : 1, MostThinning);
    }

    /// <summary>One transition, of a random length.</summary>
    public Transition Advance()
    {
        // Now and then much shorter steps reach the narrow parts that made trajectories diverge.
        double stepSize = care > 0 && random.NextDouble() < 0.15 ? StepSize / 4 : StepSize;
        double leapfrogs = duration * (0.6 + 0.8 * random.NextDouble()) / stepSize;
        return Chains.Advance(stepSize, (int)Math.Clamp(leapfrogs + random.NextDouble(), 1, MostLeapfrogs));
    }

    private MovementTally Window(int transitions, bool mayTakeCare = true)
    {
        var tally = new MovementTally(Chains.Position);
        Tune(transitions, tally, mayTakeCare);
        return tally;
    }

    // Robbins-Monro on the log step size. Eight chains give it a steady signal.
    private void Tune(int transitions, MovementTally? tally, bool mayTakeCare)
    {
        int divergences = 0;
        for (int i = 0; i < transitions && !cancellation.IsCancellationRequested; i++, WarmUpTransitions++)
        {
            Transition transition = Advance();
            double gain = Math.Max(2.0 / (2 + WarmUpTransitions), 1.5 / (5 + i));
            double surplus =
                (transition.Acceptance.Mean() - Acceptances[care]) * (1 - Acceptances[0]) / (1 - Acceptances[care]);
            StepSize = Math.Clamp(StepSize * Math.Exp(gain * Math.Max(surplus, -Acceptances[0])), 1e-6, 1.2);
            if (WarmUpTransitions >= WindowLength / 2)
                divergences += transition.Diverged.Count;
            tally?.Add(Chains.Position);
        }

        if (mayTakeCare && divergences > 0 && care + 1 < Acceptances.Length)
            (care, StepSize) = (care + 1, 0.7 * StepSize);
    }

    /// <summary>Rescales the coordinates whose spread differs from the metric's by more than noise, and says whether any differed much.</summary>
    private bool AdaptMetric(MovementTally tally)
    {
        bool changed = false;
        for (int j = 0; j < Chains.Spreads.Length; j++)
        {
            double gap = Math.Log(tally.Spread(j) / Chains.Spreads[j]),
                noise = 1 / Math.Sqrt(Math.Max(tally.EffectiveDraws(j), Lanes.Count));
            if (!double.IsFinite(gap) || Math.Abs(gap) < 2.5 * noise)
                continue;
            Chains.Spreads[j] *= Math.Exp(gap);
            changed |= Math.Abs(gap) > 0.4;
        }

        return changed;
    }
}
