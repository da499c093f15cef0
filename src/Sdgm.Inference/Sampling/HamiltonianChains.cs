using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>One transition of all eight chains. The log density and energy are those of the state it ends in.</summary>
internal sealed record Transition(
    Lanes LogDensity,
    Lanes Acceptance,
    Lanes StepSize,
    int Leapfrogs,
    Mask Diverged,
    Lanes Energy
);

/// <summary>Eight chains of Hamiltonian Monte Carlo, one a lane, on the exact posterior in a map's noise.</summary>
internal sealed class HamiltonianChains
{
    // Stan's limit.
    private const double DivergentEnergy = 1000;
    private const int MostAttemptsToStart = 200;

    // Each lane's step lies in this range about the one given, so that none is stuck with one that resonates.
    private const double LeastJitter = 0.8;
    private const double JitterRange = 0.4;

    // Keeps the exponential on its fast path.
    private const double LeastLogAcceptance = -700;

    private readonly Approximation fit;
    private readonly RandomSource random;
    private readonly LaneArray gradient;
    private readonly LaneArray momentum;

    // The trial's position is the noise of the fit's sweep.
    private readonly LaneArray trialGradient;
    private Lanes logDensity;
    private Lanes modelLogDensity;

    /// <summary>Each chain starts at its own draw from the approximation.</summary>
    public HamiltonianChains(Approximation fit, RandomSource random)
    {
        this.fit = fit;
        this.random = random;
        Position = new(fit.Dimension);
        Theta = new(fit.Dimension);
        gradient = new(fit.Dimension);
        momentum = new(fit.Dimension);
        trialGradient = new(fit.Dimension);
        Spreads = new double[fit.Dimension];
        Dense.Fill(Spreads, 1);

        Mask started = false;
        for (int attempt = 0; attempt < MostAttemptsToStart && !started.All; attempt++)
        {
            fit.Draw(random);
            (Lanes ofModel, Lanes inNoise) = Evaluate(Wanted.ValueAndGradient);
            Mask starts = IsFinite(inNoise) & LaneAlgebra.AllFinite(trialGradient.Span) & !started;
            Accept(starts, ofModel, inNoise);
            started |= starts;
        }

        HasStarted = started.All;
    }

    /// <summary>False if the approximation yields no draws at which the model has a density.</summary>
    public bool HasStarted { get; }

    public LaneArray Position { get; }

    /// <summary>The position in the model's own coordinates.</summary>
    public LaneArray Theta { get; }

    /// <summary>The square root of the diagonal inverse metric.</summary>
    public double[] Spreads { get; }

    public long Leapfrogs { get; private set; }

    public Transition Advance(double stepSize, int leapfrogs)
    {
        Lanes steps = stepSize * (LeastJitter + JitterRange * random.NextUniforms());
        random.FillNormal(momentum.Span);
        Lanes startEnergy = KineticEnergy() - logDensity;
        Position.Span.CopyTo(fit.Sweep.Noise.Span);
        gradient.Span.CopyTo(trialGradient.Span);

        // Only the last step needs the density's value.
        Lanes ofModel = 0;
        Lanes inNoise = 0;
        Mask isFinite = true;
        for (int leap = 1; leap <= leapfrogs && isFinite.Any; leap++)
        {
            Move(kick: leap == 1 ? 0.5 * steps : steps, drift: steps);
            fit.Sweep.Transport();
            (ofModel, inNoise) = Evaluate(leap == leapfrogs ? Wanted.ValueAndGradient : Wanted.Gradient);
            isFinite &= IsFinite(inNoise);
        }

        Move(kick: 0.5 * steps, drift: 0);
        Lanes endEnergy = KineticEnergy() - inNoise;
        isFinite &= IsFinite(endEnergy);

        Lanes logAcceptance = Fmin(Fmax(startEnergy - endEnergy, LeastLogAcceptance), 0);
        Lanes acceptance = Where(isFinite, Exp(logAcceptance));
        Mask accepted = random.NextUniforms() < acceptance;
        Mask diverged = !isFinite | (endEnergy - startEnergy > DivergentEnergy);
        Accept(accepted, ofModel, inNoise);
        return new(modelLogDensity, acceptance, steps, leapfrogs, diverged, Select(accepted, endEnergy, startEnergy));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CopyWhere(in Mask lanes, ReadOnlySpan<Lanes> trial, Span<Lanes> kept)
    {
        for (int j = 0; j < kept.Length; j++)
            kept[j] = Select(lanes, trial[j], kept[j]);
    }

    /// <summary>The log density at the trial, in the model's coordinates and in the noise.</summary>
    private (Lanes OfModel, Lanes InNoise) Evaluate(Wanted wanted)
    {
        Leapfrogs++;
        Lanes ofModel = fit.Target.Evaluate(fit.Sweep.Point.Span, wanted);
        fit.Sweep.PullBack(fit.Target.Gradient.Span, trialGradient.Span);
        return (ofModel, wanted == Wanted.Gradient ? ofModel : ofModel + fit.Sweep.LogJacobian());
    }

    /// <summary>Steps the momentum for one time, and then the position for another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(in Lanes kick, in Lanes drift)
    {
        Span<Lanes> momenta = momentum.Span;
        Span<Lanes> trial = fit.Sweep.Noise.Span;
        ReadOnlySpan<Lanes> slopes = trialGradient.Span;
        bool drifts = (drift > 0).Any;
        for (int j = 0; j < momenta.Length; j++)
        {
            momenta[j] = Fma(kick * Spreads[j], slopes[j], momenta[j]);
            if (drifts)
                trial[j] = Fma(drift * Spreads[j], momenta[j], trial[j]);
        }
    }

    private Lanes KineticEnergy() => 0.5 * LaneAlgebra.SumOfSquares(momentum.Span);

    private void Accept(in Mask lanes, in Lanes ofModel, in Lanes inNoise)
    {
        CopyWhere(lanes, fit.Sweep.Noise.Span, Position.Span);
        CopyWhere(lanes, trialGradient.Span, gradient.Span);
        CopyWhere(lanes, fit.Target.Theta.Span, Theta.Span);
        modelLogDensity = Select(lanes, ofModel, modelLogDensity);
        logDensity = Select(lanes, inNoise, logDensity);
    }
}
