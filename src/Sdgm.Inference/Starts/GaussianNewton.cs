using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;

namespace Sdgm.Inference.Starts;

/// <summary>The settings of <see cref="GaussianNewton"/>.</summary>
/// <param name="Hessian">How it is measured.</param>
/// <param name="NoiseOfElbo">How many times the usual gain counts as settled.</param>
internal sealed record NewtonOptions(HessianScheme Hessian, double NoiseOfElbo);

/// <summary>
/// Newton's method for a Gaussian approximation. Gradient and Hessian are averaged over eight fixed draws from the
/// current Gaussian, so any scale works, yet it does not fall down a hierarchy's funnel as a search for the mode would.
/// </summary>
internal sealed class GaussianNewton(Target target, NewtonOptions options, LaneArray noise) : IGaussianSearch
{
    // The first Gaussian is all but a point.
    private const double FirstSd = 1e-7;

    // It has converged once the ELBO gains less than this over the iterations that it remembers.
    private const double SettledGain = 0.05;
    private const int Memory = 3;

    // Where the density is straight or convex, a curvature falls by this factor a step, so an sd grows tenfold.
    private const double CurvatureFall = 0.01;

    // A difference's first step, relative to the coordinate.
    private const double FirstRelativeStep = 1e-6;

    // Its later steps, as a share of the sd.
    private const double StepInSds = 1e-3;

    // No step is so short beside the mean that it is lost in rounding.
    private const double MinRelativeStep = 1e-9;

    // A pinned coordinate stays all but a point, and is at least this much stiffer than it was.
    private const double PinnedStiffness = 1e6;

    // The line search.
    private const double Lengthening = 2;
    private const int MaxLengthenings = 3;
    private const double Shortening = 0.3;
    private const int MaxShortenings = 30;

    // A smaller change of the ELBO is lost in its noise.
    private const double NegligibleGain = 1e-4;

    private const int MaxHalvings = 20;
    private const double ShortestExtrapolation = 0.5;
    private const double LongestExtrapolation = 16;

    // Eight draws judge an sd only to within about one, and this much for each root of a coordinate.
    private const double ScoreNoise = 0.1;

    // A curvature that was not measured but put at its least, in so many iterations, is not there.
    private const int IterationsToBeFlat = 2;

    // From gentle to drastic: how much of the Hessian's sd to keep, for locals and for globals.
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

    private readonly HessianProbe probe = new(target, options.Hessian);
    private readonly int dimension = noise.Length;

    public GaussianScorer Scorer { get; } = new(target, noise);

    public Gaussian Moved(Gaussian gaussian, double[] mean) => Scorer.Scored(mean, gaussian.Precision);

    public Gaussian PointAt(double[] start)
    {
        var precision = new SparseSymmetric(target.Pattern);
        Dense.Fill(precision.Diagonal, 1 / (FirstSd * FirstSd));
        return Scorer.Scored(start, precision);
    }

    /// <summary>A rough Gaussian, found with no Hessians.</summary>
    public Gaussian Approach(double[] start, CancellationToken cancellation)
    {
        // With many coordinates, the sds can be fitted to the eight draws themselves. So other draws must score them.
        var otherNoise = new LaneArray(dimension);
        noise.Numbers[Lanes.Count..].CopyTo(otherNoise.Numbers);
        noise.Numbers[..Lanes.Count].CopyTo(otherNoise.Numbers[^Lanes.Count..]);
        Gaussian? found = new MeanFieldSearch(target, otherNoise).Run(start, cancellation);
        return found is not null && Moved(found, found.Mean) is { Elbo: > double.NegativeInfinity } scored
            ? scored
            : PointAt(found?.Mean ?? start);
    }

    public Gaussian Run(Gaussian first, int maxIterations, int? pinned, CancellationToken cancellation)
    {
        double[] start = first.Mean;
        List<Gaussian> recent = [first];
        double[] steps = Loops.Numbers(dimension, j => FirstRelativeStep * (1 + Math.Abs(start[j])));
        double[] minCurvatures = Loops.Numbers(dimension, _ => CurvatureFall);
        int[] timesFlat = new int[dimension];
        double settledGain = SettledGain * options.NoiseOfElbo;
        for (int iteration = 0; iteration < maxIterations && !cancellation.IsCancellationRequested; iteration++)
        {
            Gaussian last = recent[^1];
            if (probe.Measure(Scorer.DrawsOf(last), steps) is not { } hessian)
                break;

            MakeDiagonalPositive(hessian.Diagonal, minCurvatures, timesFlat);
            ChooseSteps(steps, hessian.Diagonal, last.Mean);
            Gaussian next = NewtonStep(last, hessian, steps, pinned);
            bool remembersEnough = recent.Count == Memory;
            if (remembersEnough)
                next = Extrapolate(recent[1], next);
            bool isFlat = Loops.Where(dimension, j => timesFlat[j] >= IterationsToBeFlat).Length > 1;
            next = WithFiniteGradient(last, next) with { IsFlat = isFlat };

            if (remembersEnough && next.Elbo - Math.Max(recent[0].Elbo, recent[1].Elbo) < settledGain)
                return next with { HasConverged = true };
            recent = [.. recent.TakeLast(Memory - 1), next];
            if (HasRunAway(next))
                break;
        }

        return recent[^1];
    }

    private static void MakeDiagonalPositive(double[] curvatures, double[] minCurvatures, int[] timesFlat)
    {
        for (int j = 0; j < curvatures.Length; j++)
        {
            timesFlat[j] = Math.Abs(curvatures[j]) < minCurvatures[j] ? timesFlat[j] + 1 : 0;
            curvatures[j] = double.MaxNumber(Math.Abs(curvatures[j]), minCurvatures[j]);
            minCurvatures[j] = CurvatureFall * curvatures[j];
        }
    }

    private static void ChooseSteps(double[] steps, double[] curvatures, double[] mean)
    {
        for (int j = 0; j < steps.Length; j++)
            steps[j] = Math.Max(StepInSds / Math.Sqrt(curvatures[j]), MinRelativeStep * Math.Abs(mean[j]));
    }

    private static bool HasRunAway(Gaussian gaussian) =>
        Array.Exists(gaussian.Mean, mean => Math.Abs(mean) > Gaussian.Runaway)
        || Array.Exists(gaussian.Precision.Diagonal, pivot => pivot * Gaussian.Runaway * Gaussian.Runaway < 1);

    private Gaussian NewtonStep(Gaussian current, SparseSymmetric hessian, double[] steps, int? pinned)
    {
        LocalSolver? solver = options.Hessian.UsesSolver ? new(hessian, vector => probe.Multiply(vector, steps)) : null;
        solver?.AdjustHessian();
        if (pinned is { } position)
            hessian.Diagonal[position] = Math.Max(
                PinnedStiffness * hessian.Diagonal[position],
                1 / (FirstSd * FirstSd)
            );

        // The sd goes first: the gradient at a bare point would lead straight into a funnel.
        SparseSymmetric factor = hessian.Factorise();
        Gaussian rescaled = Rescale(current, factor);
        double[] direction = probe.MeanGradient(Scorer.DrawsOf(rescaled).Span);
        solver?.AdjustGradient(direction);
        factor.Solve(direction);
        return Search(rescaled, direction);
    }

    /// <summary>Moves the mean along a direction, further while that gains and less far until it does.</summary>
    private Gaussian Search(Gaussian current, double[] direction)
    {
        Gaussian At(double length)
        {
            double[] mean = (double[])current.Mean.Clone();
            Dense.AddMultiple(length, direction, mean);
            return Scorer.Scored(mean, current.Precision);
        }

        Gaussian BetterThanCurrent(Gaussian candidate) => candidate.Elbo > current.Elbo ? candidate : current;

        Gaussian best = At(1);
        bool wholeStepGains = best.Elbo > current.Elbo;
        int trials = wholeStepGains ? MaxLengthenings : MaxShortenings;
        double length = 1;
        for (int trial = 0; trial < trials; trial++)
        {
            length *= wholeStepGains ? Lengthening : Shortening;
            Gaussian other = At(length);
            bool isNoBetter = other.Elbo <= best.Elbo;
            if (isNoBetter && best.Elbo > current.Elbo)
                break;
            if (Math.Abs(other.Elbo - current.Elbo) < NegligibleGain)
                return BetterThanCurrent(other);
            if (!isNoBetter)
                best = other;
        }

        return BetterThanCurrent(best);
    }

    /// <summary>A density can be finite where its gradient is not. A step that lands there is halved.</summary>
    private Gaussian WithFiniteGradient(Gaussian earlier, Gaussian current)
    {
        for (int halving = 0; halving < MaxHalvings; halving++)
        {
            if (2 * probe.Usable(Scorer.DrawsOf(current).Span).Count > Lanes.Count)
                return current;
            current = Scorer.Beyond(earlier, current, -0.5);
        }

        return earlier;
    }

    /// <summary>A variance and the sd of its effects can only creep along together. This follows them on.</summary>
    private Gaussian Extrapolate(Gaussian earlier, Gaussian current)
    {
        Gaussian best = current;
        for (double length = ShortestExtrapolation; length <= LongestExtrapolation; length *= 2)
        {
            Gaussian further = Scorer.Beyond(earlier, current, length);
            if (!(further.Elbo > best.Elbo))
                break;
            best = further;
        }

        return best;
    }

    /// <summary>Takes the Hessian's sd, narrowed while that gains, unless the present is clearly better.</summary>
    private Gaussian Rescale(Gaussian current, SparseSymmetric factor)
    {
        double slack = 1 + ScoreNoise * Math.Sqrt(dimension);
        bool IsNearlyAsGood(Gaussian candidate) => candidate.Elbo > current.Elbo - slack;

        Gaussian best = Scorer.Scored(current.Mean, factor);
        foreach ((double locals, double globals) in Narrowings)
        {
            Gaussian narrower = Scorer.Scored(current.Mean, factor.Narrowed(locals, globals));
            if (narrower.Elbo > best.Elbo + slack)
                best = narrower;
            else if (IsNearlyAsGood(best))
                break;
        }

        return IsNearlyAsGood(best) ? best : current;
    }
}
