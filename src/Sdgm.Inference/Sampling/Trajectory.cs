using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>A point of each chain, with all that a trajectory from it needs.</summary>
internal sealed class ChainState(int dimension)
{
    /// <summary>In the map's noise.</summary>
    public LaneArray Position { get; } = new(dimension);

    public LaneArray Gradient { get; } = new(dimension);

    /// <summary>The position in the program's own coordinates.</summary>
    public LaneArray Theta { get; } = new(dimension);

    public Lanes LogDensity { get; set; }

    /// <summary>The log density in the program's own coordinates.</summary>
    public Lanes ProgramLogDensity { get; set; }

    public void Take(in Mask lanes, ChainState other)
    {
        LaneAlgebra.CopyWhere(lanes, other.Position.Span, Position.Span);
        LaneAlgebra.CopyWhere(lanes, other.Gradient.Span, Gradient.Span);
        LaneAlgebra.CopyWhere(lanes, other.Theta.Span, Theta.Span);
        LogDensity = Select(lanes, other.LogDensity, LogDensity);
        ProgramLogDensity = Select(lanes, other.ProgramLogDensity, ProgramLogDensity);
    }
}

/// <summary>
/// Integrates Hamilton's equations for the exact posterior in a map's noise. The standard normal part is solved
/// exactly, as a rotation, and only the rest is kicked in (Shahbaba, Lan, Johnson and Neal, 2014). So the better the
/// map, the longer a step can be, however many coordinates there are. The position is the sweep's noise.
/// </summary>
/// <param name="fit">The map.</param>
/// <param name="spreads">The square root of the diagonal inverse metric.</param>
internal sealed class Trajectory(Approximation fit, double[] spreads)
{
    private readonly LaneArray gradient = new(fit.Dimension);
    private Lanes logDensity;
    private Lanes programLogDensity;

    /// <summary>That of the start before <see cref="Run"/>, and that of the end after it.</summary>
    public LaneArray Momentum { get; } = new(fit.Dimension);

    public int Dimension => fit.Dimension;

    public long Leapfrogs { get; private set; }

    public Lanes KineticEnergy => 0.5 * LaneAlgebra.SumOfSquares(Momentum.Span);

    /// <summary>Goes to a fresh draw of the fit, and says in which lanes a chain can start there.</summary>
    public Mask StartAtDraw(RandomSource random)
    {
        fit.Draw(random);
        Lanes logTarget = Evaluate(Wanted.ValueAndGradient);
        Mask isWild = logTarget - fit.Sweep.LogDensity() < fit.LeastLogWeight;
        return IsFinite(logDensity) & LaneAlgebra.AllFinite(gradient.Span) & !isWild;
    }

    /// <summary>Returns the energy at the end, which is infinite in a lane that met anything not finite.</summary>
    public Lanes Run(ChainState from, in Lanes steps, int leapfrogs, in Mask wanted)
    {
        from.Position.Span.CopyTo(fit.Sweep.Noise.Span);
        from.Gradient.Span.CopyTo(gradient.Span);

        // Lanes that are not wanted stand still, where they cannot make an evaluation slow.
        Lanes ownSteps = Where(wanted, steps);
        Lanes cosine = Cos(ownSteps);
        Lanes sine = Sin(ownSteps);
        Mask isFinite = wanted;
        for (int leap = 1; leap <= leapfrogs && isFinite.Any; leap++)
        {
            Move(kick: leap == 1 ? 0.5 * ownSteps : ownSteps, cosine, sine);
            fit.Sweep.Transport();

            // Only the last step needs the density's value.
            isFinite &= IsFinite(Evaluate(leap == leapfrogs ? Wanted.ValueAndGradient : Wanted.Gradient));
        }

        Move(kick: 0.5 * ownSteps, cosine: 1, sine: 0);
        Lanes energy = KineticEnergy - logDensity;
        return Select(isFinite & IsFinite(energy), energy, double.PositiveInfinity);
    }

    /// <summary>Moves some lanes of a state to the end.</summary>
    public void CopyEnd(in Mask lanes, ChainState state)
    {
        LaneAlgebra.CopyWhere(lanes, fit.Sweep.Noise.Span, state.Position.Span);
        LaneAlgebra.CopyWhere(lanes, gradient.Span, state.Gradient.Span);
        LaneAlgebra.CopyWhere(lanes, fit.Target.Draw.Span, state.Theta.Span);
        state.LogDensity = Select(lanes, logDensity, state.LogDensity);
        state.ProgramLogDensity = Select(lanes, programLogDensity, state.ProgramLogDensity);
    }

    private Lanes Evaluate(Wanted wanted)
    {
        Leapfrogs++;
        Lanes logTarget = fit.Target.Evaluate(fit.Sweep.Point.Span, wanted);
        fit.Sweep.PullBack(fit.Target.Gradient.Span, gradient.Span);
        if (wanted == Wanted.Gradient)
            return logTarget;

        logDensity = logTarget + fit.Sweep.LogJacobian();
        programLogDensity = logTarget - fit.Target.LogJacobian;
        return logTarget;
    }

    /// <summary>Kicks the momentum for some time, and then turns it and the position through an angle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(in Lanes kick, in Lanes cosine, in Lanes sine)
    {
        Span<Lanes> momenta = Momentum.Span;
        Span<Lanes> position = fit.Sweep.Noise.Span;
        ReadOnlySpan<Lanes> slopes = gradient.Span;
        bool turns = (sine > 0).Any;
        for (int j = 0; j < momenta.Length; j++)
        {
            Lanes standard = position[j] * (1 / spreads[j]);
            Lanes momentum = Fma(kick, Fma(spreads[j], slopes[j], standard), momenta[j]);
            if (turns)
                position[j] = Fma(spreads[j] * sine, momentum, cosine * position[j]);
            momenta[j] = Fma(cosine, momentum, -sine * standard);
        }
    }
}
