using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>A Gaussian in the order of L, with its factorised precision and its ELBO on a fixed set of draws, up to a constant.</summary>
internal sealed record Gaussian(double[] Mean, SparseSymmetric Precision, double Elbo, bool IsSettled = false);

/// <summary>
/// Newton's method for a Gaussian approximation. Gradient and Hessian are averaged over eight fixed draws from the
/// current Gaussian, so it takes any scale in its stride, yet does not fall down a hierarchy's funnel as a search for the mode would.
/// </summary>
internal sealed class GaussianNewton
{
    /// <summary>No proper posterior has a mean or a spread this large.</summary>
    public const double Runaway = 1e30;

    private const double FirstSpread = 1e-7,
        SettledGain = 0.05;
    private const int Memory = 3;

    // From gentle to drastic: how much of the Hessian's spread to keep, for locals and for globals.
    private static readonly (double Locals, double Globals)[] Narrowings =
    [
        (1, 0.5),
        (1, 0.2),
        (1, 0.03),
        (0.5, 0.03),
        (0.2, 0.01),
        (0.03, 1e-3),
        (1e-3, 1e-5),
    ];

    private readonly Target target;
    private readonly HessianProbe probe;
    private readonly LaneArray noise,
        points;
    private readonly int n;

    public GaussianNewton(Target target, Graph localGraph, LaneArray noise) =>
        (this.target, this.noise, probe, n, points) = (
            target,
            noise,
            new(target, localGraph),
            noise.Length,
            new(noise.Length)
        );

    /// <summary>The gradients that one Hessian costs.</summary>
    public int HessianCost => probe.Cost;

    /// <summary>The fixed draws: mirrored pairs, scaled so that each coordinate has exactly mean zero and variance one.</summary>
    public static LaneArray BalancedNoise(int dimension, RandomSource random)
    {
        var noise = new LaneArray(dimension);
        random.FillNormal(noise.Span);
        foreach (ref Lanes z in noise.Span)
        {
            z = z.Mirrored;
            z *= 1 / Math.Sqrt((z * z).Mean());
        }

        return noise;
    }

    /// <summary>The mean of a <paramref name="pinned"/> position stays where it starts.</summary>
    public Gaussian Run(double[] start, int mostIterations, int? pinned, CancellationToken cancellation)
    {
        var point = new SparseSymmetric(target.Pattern);
        Dense.Fill(point.Diagonal, 1 / (FirstSpread * FirstSpread));
        List<Gaussian> recent = [Scored(start, point)];
        double[] steps = Loops.Numbers(n, j => 1e-6 * (1 + Math.Abs(start[j]))),
            least = Loops.Numbers(n, _ => 1e-2);
        for (int iteration = 0; iteration < mostIterations && !cancellation.IsCancellationRequested; iteration++)
        {
            Gaussian current = recent[^1];
            Place(current.Mean, current.Precision);
            if (probe.Measure(points, steps) is not { } hessian)
                break;
            for (int j = 0; j < n; j++)
            {
                // Where the density is straight or convex, the spread may grow tenfold a step.
                hessian.Diagonal[j] = double.MaxNumber(Math.Abs(hessian.Diagonal[j]), least[j]);
                least[j] = 0.01 * hessian.Diagonal[j];
                steps[j] = Math.Max(1e-3 / Math.Sqrt(hessian.Diagonal[j]), 1e-9 * Math.Abs(current.Mean[j]));
            }

            LocalSolver? solver = probe.NeedsSolver ? new(hessian, vector => probe.Multiply(vector, steps)) : null;
            solver?.AdjustHessian();

            // The spread goes first: the gradient at a bare point would lead straight into a funnel.
            SparseSymmetric factor = hessian.Factorise();
            current = Respread(current, factor);
            Place(current.Mean, current.Precision);
            double[] direction = probe.MeanGradient(points.Span);
            solver?.AdjustGradient(direction);
            if (pinned is { } held)
            {
                hessian.Diagonal[held] *= 1e20;
                factor = hessian.Factorise();
            }

            factor.Solve(direction);
            current = Search(current, direction);
            if (recent.Count == Memory)
                current = Extrapolate(recent[1], current);
            current = WithGradient(recent[^1], current);
            if (recent.Count == Memory && current.Elbo - Math.Max(recent[0].Elbo, recent[1].Elbo) < SettledGain)
                return current with { IsSettled = true };
            recent = [.. recent.TakeLast(Memory - 1), current];
            if (
                Array.Exists(current.Mean, x => Math.Abs(x) > Runaway)
                || Array.Exists(current.Precision.Diagonal, pivot => pivot * Runaway * Runaway < 1)
            )
                break;
        }

        return recent[^1];
    }

    public Gaussian Scored(double[] mean, SparseSymmetric precision)
    {
        Place(mean, precision);
        Lanes values = target.Evaluate(points.Span, Wanted.Value);
        Mask finite = LaneMath.IsFinite(values);

        // A draw or two beyond a wall in the density costs the mass that lies there, and not everything.
        double elbo =
            2 * finite.Count <= Lanes.Count
                ? double.NegativeInfinity
                : LaneMath.Where(finite, values).Sum() / finite.Count
                    - 0.5 * precision.LogDeterminant
                    - (Lanes.Count - finite.Count) * (1 + Shortfall(values, finite));
        return new(mean, precision, double.IsNaN(elbo) ? double.NegativeInfinity : elbo);
    }

    // How far the worst finite draw falls below their mean, so that losing a bad draw is never a gain.
    private static double Shortfall(Lanes values, Mask finite)
    {
        double mean = LaneMath.Where(finite, values).Sum() / finite.Count,
            worst = 0;
        for (int lane = 0; lane < Lanes.Count; lane++)
            worst = finite[lane] ? Math.Max(worst, mean - values[lane]) : worst;
        return worst / Lanes.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(double[] mean, SparseSymmetric precision)
    {
        precision.Colour(noise.Span, points.Span);
        for (int j = 0; j < n; j++)
            points[j] += mean[j];
    }

    /// <summary>Moves the mean along a direction, further while that gains and less far until it does.</summary>
    private Gaussian Search(Gaussian current, double[] direction)
    {
        Gaussian At(double length)
        {
            double[] mean = (double[])current.Mean.Clone();
            Dense.AddMultiple(length, direction, mean);
            return Scored(mean, current.Precision);
        }

        Gaussian best = At(1);
        double factor = best.Elbo > current.Elbo ? 2 : 0.3,
            length = 1;
        for (int trial = 0; trial < (factor > 1 ? 3 : 30); trial++)
        {
            Gaussian other = At(length *= factor);
            if (other.Elbo <= best.Elbo && best.Elbo > current.Elbo)
                break;
            if (Math.Abs(other.Elbo - current.Elbo) < 1e-4)
                return other.Elbo > current.Elbo ? other : current;
            if (!(other.Elbo <= best.Elbo))
                best = other;
        }

        return best.Elbo > current.Elbo ? best : current;
    }

    /// <summary>A density can be finite where its gradient is not. A step that lands there is halved until it does not.</summary>
    private Gaussian WithGradient(Gaussian earlier, Gaussian current)
    {
        for (int halving = 0; halving < 20; halving++)
        {
            Place(current.Mean, current.Precision);
            if (2 * probe.Usable(points.Span).Count > Lanes.Count)
                return current;
            current = Scored(
                Dense.Beyond(earlier.Mean, current.Mean, -0.5),
                current.Precision.Beyond(earlier.Precision, -0.5)
            );
        }

        return earlier;
    }

    /// <summary>A variance and the spread of its effects can only creep along together. This follows them further in one go.</summary>
    private Gaussian Extrapolate(Gaussian earlier, Gaussian current)
    {
        Gaussian best = current;
        for (double length = 0.5; length <= 16; length *= 2)
        {
            Gaussian further = Scored(
                Dense.Beyond(earlier.Mean, current.Mean, length),
                current.Precision.Beyond(earlier.Precision, length)
            );
            if (!(further.Elbo > best.Elbo))
                break;
            best = further;
        }

        return best;
    }

    /// <summary>Takes the Hessian's spread, narrowed while that gains, unless the present spread is clearly better.</summary>
    private Gaussian Respread(Gaussian current, SparseSymmetric factor)
    {
        Gaussian best = Scored(current.Mean, factor);

        // Eight draws judge a spread only roughly, so a near miss counts as a hit.
        double slack = 1 + 0.1 * Math.Sqrt(n);
        foreach ((double locals, double globals) in Narrowings)
        {
            Gaussian narrower = Scored(current.Mean, factor.Narrowed(locals, globals));
            if (narrower.Elbo > best.Elbo + slack)
                best = narrower;
            else if (best.Elbo > current.Elbo - slack)
                break;
        }

        return best.Elbo > current.Elbo - slack ? best : current;
    }
}
