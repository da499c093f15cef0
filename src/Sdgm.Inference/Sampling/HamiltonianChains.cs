using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>One transition of all eight chains. The log density and energy are those of the state that it ends in.</summary>
internal sealed record Transition(
    Lanes LogDensity,
    Lanes Acceptance,
    Lanes StepSize,
    int Leapfrogs,
    Mask Diverged,
    Lanes Energy
);

/// <summary>Eight chains of Hamiltonian Monte Carlo, one a lane, on the exact posterior as seen through a fitted map's noise.</summary>
internal sealed class HamiltonianChains
{
    private const double DivergentEnergy = 1000;
    private const int MostAttemptsToStart = 200;

    private readonly Approximation q;
    private readonly RandomSource random;
    private readonly LaneArray gradient,
        momentum,
        trialGradient;
    private Lanes logDensity,
        modelLogDensity;

    /// <summary>Each chain starts at its own draw from the approximation.</summary>
    public HamiltonianChains(Approximation q, RandomSource random)
    {
        (this.q, this.random) = (q, random);
        int n = q.Dimension;
        (Position, Theta, gradient, momentum, trialGradient) = (new(n), new(n), new(n), new(n), new(n));
        Spreads = new double[n];
        Dense.Fill(Spreads, 1);
        Mask started = false;
        for (int attempt = 0; attempt < MostAttemptsToStart && !started.All; attempt++)
        {
            q.Draw(random);
            (Lanes model, Lanes total) = Evaluate(Wanted.ValueAndGradient);
            Mask fresh = IsFinite(total) & LaneAlgebra.AllFinite(trialGradient.Span) & !started;
            Keep(fresh, model, total);
            started |= fresh;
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

    /// <summary>Each lane takes a step size of its own near the one given, so that none is stuck with one that resonates.</summary>
    public Transition Advance(double stepSize, int leapfrogs)
    {
        Lanes steps = stepSize * (0.8 + 0.4 * random.NextUniforms());
        random.FillNormal(momentum.Span);
        Lanes startEnergy = Kinetic() - logDensity,
            model = 0,
            total = 0;
        Position.Span.CopyTo(q.Sweep.Noise.Span);
        gradient.Span.CopyTo(trialGradient.Span);
        Mask sound = true;
        for (int leap = 1; leap <= leapfrogs && sound.Any; leap++)
        {
            Move(leap == 1 ? 0.5 * steps : steps, steps);
            q.Sweep.Transport();
            (model, total) = Evaluate(leap == leapfrogs ? Wanted.ValueAndGradient : Wanted.Gradient);
            sound &= IsFinite(total);
        }

        Move(0.5 * steps, 0);
        Lanes endEnergy = Kinetic() - total;
        sound &= IsFinite(endEnergy);
        Lanes acceptance = Where(sound, Exp(Fmin(Fmax(startEnergy - endEnergy, -700), 0)));
        Mask accepted = random.NextUniforms() < acceptance;
        Keep(accepted, model, total);
        return new(
            modelLogDensity,
            acceptance,
            steps,
            leapfrogs,
            !sound | (endEnergy - startEnergy > DivergentEnergy),
            Select(accepted, endEnergy, startEnergy)
        );
    }

    private (Lanes Model, Lanes Total) Evaluate(Wanted wanted)
    {
        Leapfrogs++;
        Lanes model = q.Target.Evaluate(q.Sweep.Point.Span, wanted);
        q.Sweep.PullBack(q.Target.Gradient.Span, trialGradient.Span);
        return (model, wanted == Wanted.Gradient ? model : model + q.Sweep.LogJacobian());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(in Lanes kick, in Lanes drift)
    {
        Span<Lanes> p = momentum.Span,
            z = q.Sweep.Noise.Span,
            slope = trialGradient.Span;
        bool drifts = (drift > 0).Any;
        for (int j = 0; j < p.Length; j++)
        {
            p[j] = Fma(kick * Spreads[j], slope[j], p[j]);
            if (drifts)
                z[j] = Fma(drift * Spreads[j], p[j], z[j]);
        }
    }

    private Lanes Kinetic() => 0.5 * LaneAlgebra.SumOfSquares(momentum.Span);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Keep(in Mask lanes, ReadOnlySpan<Lanes> fresh, Span<Lanes> kept)
    {
        for (int j = 0; j < kept.Length; j++)
            kept[j] = Select(lanes, fresh[j], kept[j]);
    }

    private void Keep(in Mask lanes, in Lanes model, in Lanes total)
    {
        Keep(lanes, q.Sweep.Noise.Span, Position.Span);
        Keep(lanes, trialGradient.Span, gradient.Span);
        Keep(lanes, q.Target.Theta.Span, Theta.Span);
        (modelLogDensity, logDensity) = (Select(lanes, model, modelLogDensity), Select(lanes, total, logDensity));
    }
}
