using System.Runtime.CompilerServices;
using Sdgm.Inference.Transports;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Mcmc;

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
/// map, the longer a step can be, however many coordinates there are.
/// </summary>
/// <param name="map">The change of coordinates.</param>
/// <param name="position">The buffer that it moves.</param>
/// <param name="sds">The square root of the diagonal inverse metric.</param>
/// <param name="rotates">
/// False for the plain leapfrog, since a rotation would hold back a coordinate that ranges far.
/// </param>
internal sealed class Trajectory(ITransport map, LaneArray position, double[] sds, bool rotates)
{
    private readonly LaneArray gradient = new(map.Dimension);
    private Lanes logDensity;
    private Lanes programLogDensity;

    /// <summary>That of the start before <see cref="Run"/>, and that of the end after it.</summary>
    public LaneArray Momentum { get; } = new(map.Dimension);

    public int Dimension => map.Dimension;

    public long Leapfrogs { get; private set; }

    public Lanes KineticEnergy => 0.5 * LaneAlgebra.SumOfSquares(Momentum.Span);

    /// <summary>Evaluates the position as it stands, and says in which lanes a chain can start there.</summary>
    public Mask StartInPlace() => IsFinite(Evaluate(Wanted.ValueAndGradient)) & LaneAlgebra.AllFinite(gradient.Span);

    /// <summary>Returns the energy at the end, which is infinite in a lane that met anything not finite.</summary>
    public Lanes Run(ChainState from, in Lanes steps, int leapfrogs, in Mask wanted)
    {
        from.Position.Span.CopyTo(position.Span);
        from.Gradient.Span.CopyTo(gradient.Span);

        // Lanes that are not wanted stand still, where they cannot make an evaluation slow.
        Lanes ownSteps = Where(wanted, steps);
        Lanes cosine = rotates ? Cos(ownSteps) : 1;
        Lanes sine = rotates ? Sin(ownSteps) : ownSteps;
        Mask isFinite = wanted;
        for (int leap = 1; leap <= leapfrogs && isFinite.Any; leap++)
        {
            Move(kick: leap == 1 ? 0.5 * ownSteps : ownSteps, cosine, sine);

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
        LaneAlgebra.CopyWhere(lanes, position.Span, state.Position.Span);
        LaneAlgebra.CopyWhere(lanes, gradient.Span, state.Gradient.Span);
        LaneAlgebra.CopyWhere(lanes, map.Theta.Span, state.Theta.Span);
        state.LogDensity = Select(lanes, logDensity, state.LogDensity);
        state.ProgramLogDensity = Select(lanes, programLogDensity, state.ProgramLogDensity);
    }

    private Lanes Evaluate(Wanted wanted)
    {
        Leapfrogs++;
        Lanes value = map.Evaluate(position, gradient, wanted);
        if (wanted == Wanted.Gradient)
            return value;
        logDensity = value;
        programLogDensity = value - map.LogJacobian;
        return value;
    }

    /// <summary>Kicks the momentum for some time, and then turns it and the position through an angle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Move(in Lanes kick, in Lanes cosine, in Lanes sine)
    {
        Span<Lanes> momenta = Momentum.Span;
        Span<Lanes> place = position.Span;
        ReadOnlySpan<Lanes> slopes = gradient.Span;
        double stiffness = rotates ? 1 : 0;
        bool turns = (sine > 0).Any;
        for (int j = 0; j < momenta.Length; j++)
        {
            Lanes standard = place[j] * (stiffness / sds[j]);
            Lanes momentum = Fma(kick, Fma(sds[j], slopes[j], standard), momenta[j]);
            if (turns)
                place[j] = Fma(sds[j] * sine, momentum, cosine * place[j]);
            momenta[j] = Fma(cosine, momentum, -sine * standard);
        }
    }
}
