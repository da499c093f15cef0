using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Laplace;

/// <summary>
/// Newton's method for the latents' mode. It always starts at one point, and a lane that is done stays as it is, so
/// each lane's result is a function of that lane alone.
/// </summary>
internal sealed class LatentMode(LatentSlice slice, Curvature curvature, LaneCholesky factor, double[] start)
{
    // The squared distance from the mode, in conditional sds.
    private const double Tolerance = 1e-4;
    private const int MaxHessians = 12;

    // A step with the last Hessian costs one gradient, and a new Hessian many. It ends this near the mode.
    private const int MinStepsPerHessian = 6;
    private const double NearEnough = 0.01;
    private const double MaxStretch = 10;
    private const int MaxShortenings = 12;
    private const double Shortening = 0.25;

    // Rounding in the density, relative to its size.
    private const double Rounding = 1e-13;

    private readonly LaneArray slopes = new(start.Length);
    private readonly LaneArray direction = new(start.Length);
    private readonly LaneArray previousDirection = new(start.Length);
    private readonly LaneArray trial = new(start.Length);
    private readonly LaneArray trialSlopes = new(start.Length);

    /// <summary>One Newton step from where Q was last measured.</summary>
    public LaneArray Mode { get; } = new(start.Length);

    /// <summary>
    /// Leaves Q factorised, and returns how many it measured. If it gives up, the map is poor but exact.
    /// </summary>
    public int Find()
    {
        LaneArray centre = curvature.Centre;
        for (int i = 0; i < start.Length; i++)
            centre[i] = start[i];

        Mask isStuck = false;
        for (int hessians = 1; ; hessians++)
        {
            Lanes value = slice.Evaluate(centre, Wanted.ValueAndGradient, slopes);
            curvature.Measure(slopes, factor.Entries);
            factor.Factorise();

            FindDirection(slopes);
            centre.Numbers.CopyTo(Mode.Numbers);
            LaneAlgebra.AddMultiple(1, direction, Mode);
            Lanes valueAtMode = slice.Evaluate(Mode, Wanted.ValueAndGradient, trialSlopes);
            Mask isDone = (FindDirection(trialSlopes) < Tolerance) & IsFinite(valueAtMode);
            Mask goesOn = !isDone & !isStuck & IsFinite(value);
            if (!goesOn.Any || hessians == MaxHessians)
                return hessians;

            // A lane that cannot climb is left as it is.
            Mask moved = Climb(goesOn, value);
            isStuck |= goesOn & !moved;
        }
    }

    /// <summary>Sets the Newton direction, and returns its squared length in conditional sds.</summary>
    private Lanes FindDirection(LaneArray from)
    {
        from.Numbers.CopyTo(direction.Numbers);
        factor.SolveLower(direction);
        Lanes squaredLength = LaneAlgebra.SumOfSquares(direction.Span);
        factor.SolveUpper(direction);
        return squaredLength;
    }

    /// <summary>
    /// Steps with the last Hessian, each stretched by what the one before showed (Barzilai and Borwein).
    /// </summary>
    private Mask Climb(Mask lanes, Lanes value)
    {
        Lanes first = value;
        int steps = Math.Max(MinStepsPerHessian, curvature.Probes / 2);
        Lanes length = 1;
        Lanes squaredLength = FindDirection(slopes);
        for (int step = 0; step < steps && lanes.Any; step++)
        {
            lanes = Search(lanes, ref length, ref value);
            direction.Numbers.CopyTo(previousDirection.Numbers);
            Lanes overlap = LaneAlgebra.Dot(slopes, previousDirection);
            Lanes next = FindDirection(slopes);
            Lanes stretch = length * (squaredLength - overlap) / (squaredLength - 2 * overlap + next);
            length = Select(stretch > 0, Fmin(stretch, MaxStretch), 1);
            squaredLength = next;
            lanes &= length * squaredLength > NearEnough;
        }

        return value - first > Tolerance;
    }

    /// <summary>Shortens a step until it gains, and says in which lanes it did.</summary>
    private Mask Search(Mask lanes, ref Lanes length, ref Lanes value)
    {
        LaneArray centre = curvature.Centre;
        Mask searching = lanes;
        for (int attempt = 0; attempt <= MaxShortenings && searching.Any; attempt++)
        {
            centre.Numbers.CopyTo(trial.Numbers);
            LaneAlgebra.AddMultiple(Where(searching, length), direction, trial);
            Lanes found = slice.Evaluate(trial, Wanted.ValueAndGradient, trialSlopes);
            Mask gains = searching & (found > value - Rounding * Abs(value));
            LaneAlgebra.CopyWhere(gains, trial.Span, centre.Span);
            LaneAlgebra.CopyWhere(gains, trialSlopes.Span, slopes.Span);
            value = Select(gains, found, value);
            searching &= !gains;
            length = Select(searching, Shortening * length, length);
        }

        return lanes & !searching;
    }
}
