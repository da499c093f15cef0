using Sdgm.Inference.Transports;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Mcmc;

/// <summary>The settings of a set of chains.</summary>
/// <param name="CostOfBatch">Of one leapfrog, in operations of the model.</param>
internal sealed record ChainOptions(long CostOfBatch)
{
    /// <summary>More would each be too short to leave their start.</summary>
    public const int GroupsInWarmUp = 2;

    /// <summary>How many groups of eight chains it starts with.</summary>
    public int Groups { get; init; } = GroupsInWarmUp;

    /// <summary>
    /// The warm-up goes on until it has done this work, or half its most windows, even if nothing changes.
    /// </summary>
    public double MinWork { get; init; }

    /// <summary>Whether the coordinates are a fitted map's noise, and so nearly standard normal.</summary>
    public bool HasMap { get; init; } = true;

    /// <summary>Threads share the groups when a transition costs at least this.</summary>
    public double MinSharedCost { get; init; }

    /// <summary>The chains are hopeless if this share of trajectories diverges at the shortest steps.</summary>
    public double HopelessShare { get; init; } = 1;
}

/// <summary>
/// One set of exact chains, which can be tuned and extended at any time. It checks a fit, refines a run and draws a
/// sample. It tunes the step size, the metric, the length of a trajectory, and thinning.
/// </summary>
internal sealed class Chains
{
    /// <summary>A trajectory's duration is at most this multiple of the tuned one.</summary>
    public const double MaxJitter = MinJitter + JitterRange;

    // It lies anywhere in this range, so that no coordinate comes full circle.
    private const double MinJitter = 0.6;
    private const double JitterRange = 0.8;

    // Retries cut the step to a sixteenth.
    private const int Retries = 2;

    // If more than this share of trajectories need a retry, all steps get shorter.
    private const double TolerableRetries = 0.015;

    // A window is cut short, and the chains are hopeless, if this share diverges in spite of retries.
    private const double FailingShare = 0.5;

    // Hopeless chains that must draw all the same take few steps.
    private const int LeapfrogsIfHopeless = 16;

    private const int MaxWindows = 14;

    // In transitions. Divergences in the first few are those of a step size that is not yet tuned.
    private const int WindowLength = 40;
    private const int WindowGrowth = 10;
    private const int FirstWindowLength = WindowLength / 2;

    // Thinning aims at this decorrelation between kept draws.
    private const double WantedDecorrelation = 0.25;
    private const int MaxThinning = 10;

    private readonly RandomSource random;
    private readonly CancellationToken cancellation;
    private readonly StepSizeTuner tuner;
    private readonly ChainOptions options;
    private readonly IPathTuner paths;
    private double maxDuration = double.PositiveInfinity;
    private int retries;
    private int windows;
    private double slowestDecorrelation = 1;

    public Chains(PerThread<Approximation> maps, ChainOptions options, RunContext context)
    {
        this.options = options;
        random = new(context.Seed, RandomPurpose.Sampler);
        cancellation = context.Cancellation;
        Map = maps[0];
        Groups = new(maps, options, context.Seed);
        paths = options.HasMap ? new MappedPathTuner() : new PlainPathTuner();
        tuner = new(Groups.Sds.Length);
    }

    /// <summary>They move in its noise.</summary>
    public Approximation Map { get; }

    public ChainGroups Groups { get; }

    public bool HasMap => options.HasMap;

    /// <summary>False if the map yields no draws at which the model has a density.</summary>
    public bool HasStarted => Groups.All.TrueForAll(group => group.HasStarted);

    /// <summary>Of all the groups.</summary>
    public long Leapfrogs { get; private set; }

    public long CostOfBatch => options.CostOfBatch;

    public double StepSize => tuner.StepSize;

    /// <summary>Transitions for each draw that is kept.</summary>
    public int Thinning { get; set; } = 1;

    public int WarmUpTransitions { get; private set; }

    /// <summary>Whether a window has found nothing to change, or there have been too many.</summary>
    public bool IsWarm { get; private set; }

    /// <summary>Whether it diverges too often for any use, though its steps can get no shorter.</summary>
    public bool IsHopeless { get; private set; }

    public double ShareOfWarmUp => windows / (double)MaxWindows;

    /// <summary>In the last window.</summary>
    public int Divergences { get; private set; }

    /// <summary>The work that it has done, in operations of the model.</summary>
    public double Work => Leapfrogs * (double)CostOfBatch;

    /// <summary>In the last window.</summary>
    public double WorkOfTransition { get; private set; }

    /// <summary>Of the next window of warm-up, to judge by the last.</summary>
    public double WorkOfWindow =>
        Math.Max(WorkOfTransition, Duration / StepSize * CostOfBatch)
        * (WindowLength + Math.Max(WindowGrowth * windows, FirstWindowLength));

    /// <summary>The work of a batch of nearly independent draws, to judge by the last window.</summary>
    public double WorkOfDraws => WorkOfTransition * Math.Max(1, WantedDecorrelation / slowestDecorrelation);

    private double Duration => Math.Min(paths.Duration, maxDuration);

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

        bool isLate = windows > MaxWindows / 2;
        bool changed = paths.Adapt(tally, Groups.Sds, tuner, isLate, hasRaisedTarget: tuner.Raises != earlierRaises);
        bool isLongEnough = Work + WorkOfWindow > options.MinWork || windows >= MaxWindows / 2;
        IsWarm = (!changed && isLongEnough) || windows >= MaxWindows || IsHopeless;
    }

    /// <summary>Settles the step size for the last time, and chooses the thinning.</summary>
    public void EndWarmUp()
    {
        if (IsHopeless)
        {
            retries = 0;
            maxDuration = LeapfrogsIfHopeless * StepSize;
            return;
        }
        Window(WindowLength, mayRaiseTarget: false);
        Thinning = (int)Math.Clamp(Math.Ceiling(WantedDecorrelation / slowestDecorrelation), 1, MaxThinning);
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
    /// Takes each group on to its next kept draw, and adds that to some draws. Its transition reports any divergence,
    /// and all the leapfrogs, since the one before.
    /// </summary>
    public void Extend(ChainDraws draws) =>
        draws.Add(Advance(Thinning, (group, thread) => draws.Generate(group, thread, Groups.All[group].Theta)));

    /// <summary>Takes one transition, and keeps nothing.</summary>
    public void Advance() => Advance(times: 1, then: null);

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
        double leapfrogs = Duration * (MinJitter + JitterRange * random.NextDouble()) / StepSize;
        return (int)Math.Clamp(leapfrogs + random.NextDouble(), 1, paths.MaxLeapfrogs);
    }

    private Transition Advance(ChainGroup chains, Trajectory trajectory, int[] lengths)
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
        Groups.Resize(ChainOptions.GroupsInWarmUp);
        var tally = new MovementTally(Groups.All, followsGradients: !options.HasMap);
        Tune(transitions, tally, mayRaiseTarget);
        double slowest = double.MinNumber(tally.MinDecorrelation, tally.MinDecorrelationOfTails);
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
        bool IsFailing() => retries > 0 && done > Groups.Count && Divergences > FailingShare * done * Lanes.Count;
        for (; done < transitions && !cancellation.IsCancellationRequested && !IsFailing(); done += Groups.Count)
        {
            Transition[] latest = Advance(times: 1, then: null);
            for (int group = 0; group < latest.Length; group++)
            {
                tuner.Learn(latest[group].Acceptance.Mean(), WarmUpTransitions, done + group);
                if (WarmUpTransitions >= FirstWindowLength)
                    Divergences += latest[group].Diverged.Count;
                retried += latest[group].Retried.Count;
                tally?.Add(group, Groups.All[group]);
                WarmUpTransitions++;
            }
        }

        WorkOfTransition = (Work - earlierWork) / Math.Max(done, 1);
        bool divergesOften = Divergences > options.HopelessShare * transitions * Lanes.Count;
        IsHopeless = IsFailing() || (divergesOften && tuner.IsAtHighestTarget);
        if (mayRaiseTarget && (Divergences > 0 || retried > TolerableRetries * transitions * Lanes.Count))
            tuner.RaiseTarget();
    }
}
