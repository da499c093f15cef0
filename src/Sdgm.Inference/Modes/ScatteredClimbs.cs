using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Modes;

/// <summary>
/// Climbs the density from eight scattered points at once. Each coordinate follows the sign of its own gradient (Rprop:
/// Riedmiller and Braun, 1993), so any scale works, and blocks that are independent climb independently.
/// </summary>
/// <param name="mode">Any coordinate that does not climb is held there.</param>
/// <param name="scattered">The coordinates that start at scattered points.</param>
/// <param name="following">Those that start at the mode, and catch up with the others before those move.</param>
/// <param name="random">Scatters them.</param>
internal sealed class ScatteredClimbs(KnownMode mode, int[] scattered, int[] following, RandomSource random)
{
    /// <summary>The most evaluations that a batch of climbs takes.</summary>
    public const int Iterations = 36;

    private const int IterationsToCatchUp = 10;

    // The climbs end early if all are back at the mode, which is tested every so many iterations.
    private const int IterationsOfTest = 4;

    private const double Growth = 1.2;
    private const double GrowthToCatchUp = 1.6;
    private const double Shrinkage = 0.5;

    // As shares of how far a coordinate was scattered.
    private const double FirstStep = 0.05;
    private const double MaxStep = 0.15;

    // Points about the mode lie from so many sds away to the most of: a distance, so many sds, and so many times the
    // mode.
    private const double MinSds = 6;
    private const double Reach = 8;
    private const double MaxSds = 60;
    private const double MaxMultiple = 3;

    // Each lane's box about zero.
    private static readonly double[] HalfWidths = [1, 2, 2, 4, 4, 4, 8, 8];

    private readonly int[] moving = [.. following, .. scattered];
    private readonly LaneArray points = new(mode.Centre.Length);

    // For each lane of each moving coordinate. A step's sign is that of the last gradient.
    private readonly double[] steps = new double[(following.Length + scattered.Length) * Lanes.Count];
    private readonly double[] maxSteps = new double[(following.Length + scattered.Length) * Lanes.Count];
    private int batches;

    /// <summary>
    /// The ends of the next eight climbs, which last until the next call. Batches start by turns around the mode and
    /// around zero.
    /// </summary>
    public LaneArray Next()
    {
        KnownMode.Fill(points, mode.Centre);
        for (int i = 0; i < following.Length * Lanes.Count; i++)
        {
            steps[i] = mode.Sds[moving[i / Lanes.Count]];
            maxSteps[i] = double.PositiveInfinity;
        }

        for (int index = following.Length; index < moving.Length; index++)
        {
            if (batches % 2 == 0)
                ScatterAroundMode(index);
            else
                ScatterAroundZero(index);
        }

        batches++;
        int catchingUp = following is [] ? 0 : IterationsToCatchUp;
        for (int iteration = 0; iteration < catchingUp; iteration++)
            Step(following.Length, GrowthToCatchUp);
        for (int iteration = catchingUp + 1; iteration <= Iterations; iteration++)
        {
            Step(moving.Length, Growth);
            if (iteration % IterationsOfTest == 0 && mode.HoldsAll(points))
                break;
        }

        return points;
    }

    /// <summary>
    /// Each pair of lanes takes its own range of distances, one on each side. The further ranges are the narrower.
    /// </summary>
    private void ScatterAroundMode(int index)
    {
        const int Pairs = Lanes.Count / 2;
        double centre = mode.Centre[moving[index]];
        double sd = mode.Sds[moving[index]];
        double nearest = MinSds * sd;
        double furthest = Math.Max(Math.Max(Reach, MaxSds * sd), MaxMultiple * Math.Abs(centre));
        for (int pair = 0; pair < Pairs; pair++)
        {
            double distance = nearest * Math.Pow(furthest / nearest, Math.Sqrt((pair + random.NextDouble()) / Pairs));
            double offset = Math.CopySign(distance, random.NextDouble() - 0.5);
            Place(index, 2 * pair, centre + offset, distance);
            Place(index, 2 * pair + 1, centre - offset, distance);
        }
    }

    private void ScatterAroundZero(int index)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
            Place(index, lane, HalfWidths[lane] * (2 * random.NextDouble() - 1), HalfWidths[lane]);
    }

    private void Place(int index, int lane, double value, double distance)
    {
        points.Numbers[moving[index] * Lanes.Count + lane] = value;
        steps[index * Lanes.Count + lane] = FirstStep * distance;
        maxSteps[index * Lanes.Count + lane] = MaxStep * distance;
    }

    /// <summary>Moves the first so many. A lane with no gradient goes half of the way back to the mode.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(int count, double growth)
    {
        Mask hasDensity = mode.FindGradient(points);
        Span<Lanes> place = points.Span;
        ReadOnlySpan<Lanes> gradient = mode.Gradient.Span;
        Span<Lanes> ownSteps = MemoryMarshal.Cast<double, Lanes>(steps.AsSpan());
        ReadOnlySpan<Lanes> limits = MemoryMarshal.Cast<double, Lanes>(maxSteps);
        for (int i = 0; i < count; i++)
        {
            int coordinate = moving[i];
            Lanes slope = gradient[coordinate];
            Mask climbs = hasDensity & Equal(slope, slope);
            Lanes length = Abs(ownSteps[i]) * Select(climbs & (slope * ownSteps[i] > 0), growth, Shrinkage);
            ownSteps[i] = WithSign(Select(length < limits[i], length, limits[i]), slope);
            place[coordinate] += Select(climbs, ownSteps[i], Shrinkage * (mode.Centre[coordinate] - place[coordinate]));
        }
    }
}
