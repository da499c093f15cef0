using Sdgm.Inference.Transports;
using Sdgm.Results.Fits;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Mcmc;

/// <summary>
/// Eight chains of Hamiltonian Monte Carlo, one a lane. An unstable trajectory is tried again with shorter steps. Its
/// end can be accepted only if the way back would have needed those steps too, which keeps the chain reversible
/// (delayed rejection: Modi, Barnett and Carpenter, 2023).
/// </summary>
internal sealed class ChainGroup
{
    // Stan's limit.
    private const double DivergentEnergy = 1000;
    private const int MaxAttemptsToStart = 200;

    // A trajectory whose energy changes by more than this is unstable.
    private const double UnstableEnergy = 10;

    // Each retry divides the step by this.
    private const int StepDivisor = 4;

    // Each lane's step lies in this range about the one given, so that none is stuck with one that resonates.
    private const double MinJitter = 0.8;
    private const double JitterRange = 0.4;

    // Keeps the exponential on its fast path.
    private const double MinLogAcceptance = -700;

    private readonly RandomSource random;

    private readonly ChainState state;
    private readonly LaneArray startMomentum;

    // Of the transition in hand.
    private Trajectory trajectory;
    private Lanes steps;
    private int leapfrogs;
    private Lanes startEnergy;
    private Lanes energy;

    /// <summary>Each chain starts at its own draw from the approximation.</summary>
    public ChainGroup(Approximation fit, Trajectory trajectory, RandomSource random)
    {
        this.random = random;
        this.trajectory = trajectory;
        state = new(trajectory.Dimension);
        startMomentum = new(trajectory.Dimension);

        Mask started = false;
        for (int attempt = 0; attempt < MaxAttemptsToStart && !started.All; attempt++)
        {
            fit.Draw(random);
            Mask starts = trajectory.StartInPlace() & !fit.HasExploded & !started;
            trajectory.CopyEnd(starts, state);
            started |= starts;
        }

        HasStarted = started.All;
    }

    /// <summary>Chains that go their own way from where some others are.</summary>
    public ChainGroup(ChainGroup parents, RandomSource random)
    {
        this.random = random;
        trajectory = parents.trajectory;
        state = new(trajectory.Dimension);
        state.Take(true, parents.state);
        startMomentum = new(trajectory.Dimension);
        HasStarted = true;
    }

    /// <summary>False if the approximation yields no draws at which the model has a density.</summary>
    public bool HasStarted { get; }

    public LaneArray Position => state.Position;

    public LaneArray Gradient => state.Gradient;

    /// <summary>The position in the model's own coordinates.</summary>
    public LaneArray Theta => state.Theta;

    // Most runs never retry, and need no buffer for it.
    private ChainState Proposal => field ??= new(Position.Length);

    private LaneArray ReversedMomentum => field ??= new(Position.Length);

    /// <summary>Puts each chain at the noise that the map holds, if the model has a density there.</summary>
    public void MoveToNoiseOf(Trajectory integrator) => integrator.CopyEnd(integrator.StartInPlace(), state);

    /// <summary>The integrator is that of whichever thread does the work.</summary>
    public Transition Advance(Trajectory integrator, double stepSize, int length, int retries)
    {
        trajectory = integrator;
        long earlierLeapfrogs = trajectory.Leapfrogs;
        steps = stepSize * (MinJitter + JitterRange * random.NextUniforms());
        leapfrogs = length;
        random.FillNormal(startMomentum.Span);
        startMomentum.Span.CopyTo(trajectory.Momentum.Span);
        startEnergy = trajectory.KineticEnergy - state.LogDensity;

        Lanes endEnergy = trajectory.Run(state, steps, leapfrogs, wanted: true);
        Lanes acceptance = Acceptance(endEnergy);
        Mask retried = IsUnstable(endEnergy - startEnergy) & (retries > 0);
        Mask accepted = (random.NextUniforms() < acceptance) & !retried;
        trajectory.CopyEnd(accepted, state);
        energy = Select(accepted, endEnergy, startEnergy);

        Mask pending = retried;
        for (int level = 1; level <= retries && pending.Any; level++)
        {
            Lanes again = RunAt(level, state, startMomentum, pending);
            endEnergy = Select(pending, again, endEnergy);
            Mask ends = pending & (!IsUnstable(again - startEnergy) | (level == retries));
            AcceptRetry(level, ends & (random.NextUniforms() < Acceptance(again)), again);
            pending &= !ends;
        }

        Mask diverged = endEnergy - startEnergy > DivergentEnergy;
        int used = (int)(trajectory.Leapfrogs - earlierLeapfrogs);
        return new(state.ProgramLogDensity, acceptance, steps, used, diverged, retried, energy);
    }

    private static Mask IsUnstable(in Lanes change) => !(Abs(change) < UnstableEnergy);

    private Lanes Acceptance(in Lanes endEnergy) =>
        Where(IsFinite(endEnergy), Exp(Fmin(Fmax(startEnergy - endEnergy, MinLogAcceptance), 0)));

    private Lanes RunAt(int level, ChainState from, LaneArray momentum, in Mask lanes)
    {
        int division = (int)Math.Pow(StepDivisor, level);
        momentum.Span.CopyTo(trajectory.Momentum.Span);
        return trajectory.Run(from, steps / division, leapfrogs * division, lanes);
    }

    private void AcceptRetry(int level, Mask lanes, in Lanes endEnergy)
    {
        if (!lanes.Any)
            return;

        Proposal.Take(true, state);
        trajectory.CopyEnd(lanes, Proposal);
        for (int j = 0; j < Position.Length; j++)
            ReversedMomentum[j] = Where(lanes, -trajectory.Momentum[j]);
        for (int coarser = 0; coarser < level && lanes.Any; coarser++)
            lanes &= IsUnstable(RunAt(coarser, Proposal, ReversedMomentum, lanes) - endEnergy);

        state.Take(lanes, Proposal);
        energy = Select(lanes, endEnergy, energy);
    }
}
