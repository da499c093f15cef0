using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Tunes <see cref="HamiltonianChains"/>: step size, metric, length of a trajectory, and thinning.</summary>
internal sealed class Sampler
{
    public const int MostLeapfrogs = 256;

    /// <summary>The most groups of chains that draw side by side.</summary>
    public const int MostGroups = 8;

    // More would each be too short to leave their start.
    private const int GroupsInWarmUp = 2;

    // A quarter turn of a standard normal gives an independent draw.
    private const double FirstDuration = 1.6;

    // A trajectory's duration lies in this range about the tuned one, so that no coordinate comes full circle.
    private const double LeastJitter = 0.6;
    private const double JitterRange = 0.8;

    // Retries cut the step to a sixteenth. If more than this share of trajectories need one, all steps get shorter.
    private const int Retries = 2;
    private const double TolerableRetries = 0.015;

    // A sampler is given up if the first share diverges even so, or the second at the shortest steps. If it must draw
    // all the same, it takes few steps.
    private const double RuinousShare = 0.5;
    private const double HopelessShare = 2 * Judgement.HighDivergentShare;
    private const int LeapfrogsIfHopeless = 16;

    // Rare trouble shows only in a long warm-up, which a small model can afford.
    private const int MostWindows = 14;
    private const double BudgetForWindows = 1e5;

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
    private readonly int fewestWindows;
    private double duration = FirstDuration;
    private double decorrelationBeforeDoubling;
    private bool mayDouble = true;
    private int retries;
    private int windows;
    private double slowestDecorrelation = 1;

    public Sampler(
        PerThread<Approximation> maps,
        long costOfBatch,
        InferenceOptions options,
        int groups = GroupsInWarmUp
    )
    {
        random = new(options.Seed, RandomPurpose.Sampler);
        cancellation = options.Cancellation;
        CostOfBatch = costOfBatch;
        Groups = new(maps, groups, options.Seed);
        tuner = new(Groups.Spreads.Length);
        fewestWindows = (int)Math.Min(BudgetForWindows / costOfBatch, MostWindows / 2);
    }

    public ChainGroups Groups { get; }

    /// <summary>False if the map yields no draws at which the model has a density.</summary>
    public bool HasStarted => Groups.All.TrueForAll(group => group.HasStarted);

    /// <summary>Of all the groups.</summary>
    public long Leapfrogs { get; private set; }

    public long CostOfBatch { get; }

    public double StepSize => tuner.StepSize;

    /// <summary>Transitions for each draw that is kept.</summary>
    public int Thinning { get; set; } = 1;

    public int WarmUpTransitions { get; private set; }

    /// <summary>Whether a window has found nothing to change, or there have been too many.</summary>
    public bool IsWarm { get; private set; }

    /// <summary>Whether it diverges too often for any use, though its steps can get no shorter.</summary>
    public bool IsHopeless { get; private set; }

    public double ShareOfWarmUp => windows / (double)MostWindows;

    /// <summary>In the last window.</summary>
    public int Divergences { get; private set; }

    /// <summary>The work that it has done, in operations of the model.</summary>
    public double Work => Leapfrogs * (double)CostOfBatch;

    /// <summary>In the last window.</summary>
    public double WorkOfTransition { get; private set; }

    /// <summary>The work of a batch of nearly independent draws, to judge by the last window.</summary>
    public double WorkOfDraws => WorkOfTransition * Math.Max(1, WantedDecorrelation / slowestDecorrelation);

    /// <summary>Tunes only the step size, with no retries, which is enough if the fit is good.</summary>
    public void Settle(int transitions) => Tune(transitions, tally: null, mayRaiseTarget: true);

    /// <summary>One window of warm-up, which tunes everything.</summary>
    public void WarmUp()
    {
        if (windows == 0)
            Window(FirstWindowLength, mayRaiseTarget: false);
        retries = Retries;

        int earlierRaises = tuner.Raises;
        MovementTally tally = Window(WindowLength + WindowGrowth * windows);
        windows++;

        // A window is no guide to the duration if something else has just changed.
        bool metricChanged = AdaptMetric(tally) && windows <= MostWindows / 2;
        bool changed = metricChanged || tuner.Raises != earlierRaises || AdaptDuration(tally.LeastDecorrelation);
        IsWarm = (!changed && windows >= fewestWindows) || windows >= MostWindows || IsHopeless;
    }

    /// <summary>Settles the step size for the last time, and chooses the thinning.</summary>
    public void EndWarmUp()
    {
        if (IsHopeless)
        {
            retries = 0;
            duration = Math.Min(duration, LeapfrogsIfHopeless * StepSize);
            return;
        }
        Window(WindowLength, mayRaiseTarget: false);
        Thinning = (int)Math.Clamp(Math.Ceiling(WantedDecorrelation / slowestDecorrelation), 1, MostThinning);
    }

    /// <summary>Answers divergences that came after the warm-up. False if the steps can get no shorter.</summary>
    public bool ShortenSteps()
    {
        if (IsHopeless || !tuner.RaiseTarget())
            return false;
        Window(WindowLength, mayRaiseTarget: false);
        return true;
    }

    /// <summary>
    /// Takes each group on to its next kept draw, which reports any divergence, and all the leapfrogs, since the one
    /// before. The group and its thread are then passed on.
    /// </summary>
    public Transition[] AdvanceToNextDraw(Action<int, int>? then = null) => Advance(Thinning, then);

    // The groups share the lengths of their trajectories, so that none waits for another.
    private Transition[] Advance(int times, Action<int, int>? then)
    {
        int[] lengths = Loops.Integers(times, _ => NextLength());
        var transitions = new Transition[Groups.Count];
        Groups.Run(CostOfBatch * Loops.Sum(times, i => lengths[i]), (group, thread, trajectory) =>
        {
            transitions[group] = Advance(Groups.All[group], trajectory, lengths);
            then?.Invoke(group, thread);
        });
        foreach (Transition transition in transitions)
            Leapfrogs += transition.Leapfrogs;
        return transitions;
    }

    private int NextLength()
    {
        double leapfrogs = duration * (LeastJitter + JitterRange * random.NextDouble()) / StepSize;
        return (int)Math.Clamp(leapfrogs + random.NextDouble(), 1, MostLeapfrogs);
    }

    private Transition Advance(HamiltonianChains chains, Trajectory trajectory, int[] lengths)
    {
        Transition transition = chains.Advance(trajectory, StepSize, lengths[0], retries);
        for (int skipped = 1; skipped < lengths.Length && !cancellation.IsCancellationRequested; skipped++)
        {
            Transition next = chains.Advance(trajectory, StepSize, lengths[skipped], retries);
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
        Groups.Resize(GroupsInWarmUp);
        var tally = new MovementTally(Groups.All);
        Tune(transitions, tally, mayRaiseTarget);
        double slowest = double.MinNumber(tally.LeastDecorrelation, tally.LeastDecorrelationOfTails);
        slowestDecorrelation = double.MaxNumber(slowest, 1.0 / (transitions * Lanes.Count));
        return tally;
    }

    // Transitions are counted over all the groups.
    private void Tune(int transitions, MovementTally? tally, bool mayRaiseTarget)
    {
        Divergences = 0;
        int retried = 0;
        double earlierWork = Work;
        int done = 0;
        bool IsRuinous() => retries > 0 && done > Groups.Count && Divergences > RuinousShare * done * Lanes.Count;
        for (; done < transitions && !cancellation.IsCancellationRequested && !IsRuinous(); done += Groups.Count)
        {
            Transition[] latest = Advance(times: 1, then: null);
            for (int group = 0; group < latest.Length; group++)
            {
                tuner.Learn(latest[group].Acceptance.Mean(), WarmUpTransitions, done + group);
                if (WarmUpTransitions >= FirstWindowLength)
                    Divergences += latest[group].Diverged.Count;
                retried += latest[group].Retried.Count;
                tally?.Add(group, Groups.All[group].Position);
                WarmUpTransitions++;
            }
        }

        WorkOfTransition = (Work - earlierWork) / Math.Max(done, 1);
        bool divergesOften = Divergences > HopelessShare * transitions * Lanes.Count;
        IsHopeless = IsRuinous() || (divergesOften && tuner.IsAtHighestTarget);
        if (mayRaiseTarget && (Divergences > 0 || retried > TolerableRetries * transitions * Lanes.Count))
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
        for (int j = 0; j < Groups.Spreads.Length; j++)
        {
            double gap = Math.Log(tally.Spread(j) / Groups.Spreads[j]);
            double noise = 1 / Math.Sqrt(Math.Max(tally.EffectiveDraws(j), Lanes.Count));
            if (!double.IsFinite(gap) || Math.Abs(gap) < ClearGap * noise)
                continue;

            Groups.Spreads[j] *= Math.Exp(gap);
            changedMuch |= Math.Abs(gap) > LargeGap;
        }

        return changedMuch;
    }
}
