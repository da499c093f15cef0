using Sdgm.Inference.Algebra;
using Sdgm.Inference.Completing;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Starts;

/// <summary>
/// <see cref="GaussianNewton"/> where L lacks some links. Each round finds a completion at the present mean, and climbs
/// in its standard coordinates, where the locals are nearly independent. It ends when the completion still holds.
/// </summary>
/// <param name="model">The density.</param>
/// <param name="pattern">Of L.</param>
/// <param name="newtonOptions">Of the climbs, whose locals have no links.</param>
/// <param name="options">Of the completions.</param>
/// <param name="noise">The eight fixed draws.</param>
/// <param name="seed">Of the completions' probes.</param>
internal sealed class CompletedNewton(
    ILogDensity model,
    SparsePattern pattern,
    NewtonOptions newtonOptions,
    CompletionOptions options,
    LaneArray noise,
    long seed
) : IGaussianSearch
{
    private const int MaxRounds = 8;

    // Far from the mode a completion soon goes stale, so a round is short.
    private const int IterationsOfRound = 8;

    // A completion holds while its curvature's products with some probes change by less than this share.
    private const double StaleChange = 0.15;

    private readonly SparsePattern unlinked = pattern.Unlinked();

    public Gaussian Run(Gaussian first, int maxIterations, int? pinned, CancellationToken cancellation)
    {
        var random = new RandomSource(seed, RandomPurpose.Completion);
        var completer = new Completer(options, random, cancellation);
        Gaussian current = first;
        double[] sds = InModelOrder(first.Precision.ConditionalSds());
        var curvature = new PointCurvature(model, current.MeanInModelOrder());
        for (int round = 0; round < MaxRounds && curvature.IsFinite && !cancellation.IsCancellationRequested; round++)
        {
            if (completer.Complete(curvature, sds) is not { } completion)
                break;

            double[][] responses = GlobalResponse.Of(curvature, completion, pattern.Order[pattern.Locals..], sds);
            Target target = TargetOf(completion, current, responses);
            var newton = new GaussianNewton(target, newtonOptions, noise);
            Gaussian start = newton.Scorer.Scored(new double[pattern.Dimension], StandardGivenGlobals(current));
            Gaussian end = newton.Run(start, Math.Min(maxIterations, IterationsOfRound), pinned, cancellation);
            bool keepsLinks = options.Schemes.FirstIsLearnable && completer.Level == 0;
            current = InNaturalUnits(end, target, completion, keepsLinks);
            sds = InModelOrder(current.Precision.ConditionalSds());

            PointCurvature earlier = curvature;
            curvature = new(model, current.MeanInModelOrder());
            double change = completion.ChangeOfCurvature(
                earlier.Through(completion),
                curvature.Through(completion),
                random
            );
            if (end.HasConverged && change < StaleChange)
                break;
        }

        return current;
    }

    public Gaussian Moved(Gaussian gaussian, double[] mean)
    {
        Gaussian moved = gaussian with { Mean = mean };
        var target = new Target(CompletedTransport.Of(moved, model), gaussian.Precision.Pattern);
        return new GaussianScorer(target, noise).Scored(mean, gaussian.Precision) with
        {
            Completion = gaussian.Completion,
        };
    }

    private double[] InModelOrder(double[] values) => pattern.InModelOrder(values);

    /// <summary>Its zero is the mean, and its locals follow the globals.</summary>
    private Target TargetOf(Completion completion, Gaussian around, double[][] responses)
    {
        int[] positions = pattern.Positions();
        double[] shear = new double[pattern.GlobalEntries];
        for (int i = 0; i < pattern.Locals; i++)
        {
            int start = pattern.GlobalStart(positions[completion.Coordinates[i]]);
            for (int global = 0; global < responses.Length; global++)
                shear[start + global] = responses[global][i];
        }

        var transport = new CompletedTransport(model, completion, around.MeanInModelOrder());
        return new(transport, unlinked, around.Mean, firstSheared: 0, shear);
    }

    /// <summary>The globals' marginal, and standard locals.</summary>
    private SparseSymmetric StandardGivenGlobals(Gaussian gaussian)
    {
        var precision = new SparseSymmetric(unlinked);
        int firstEntry = pattern.GlobalStart(pattern.Locals);
        Dense.Fill(precision.Diagonal, 1);
        gaussian.Precision.Diagonal.AsSpan(pattern.Locals).CopyTo(precision.Diagonal.AsSpan(pattern.Locals));
        gaussian.Precision.Global.AsSpan(firstEntry).CopyTo(precision.Global.AsSpan(firstEntry));
        return precision;
    }

    /// <summary>The same Gaussian with no shear, in coordinates that are as near the model's own as L allows.</summary>
    private Gaussian InNaturalUnits(Gaussian standard, Target target, Completion completion, bool keepsLinks)
    {
        SparseSymmetric factors = completion.Factor.Factors;
        double[] pivots = new double[pattern.Dimension];
        for (int i = 0; i < pattern.Locals; i++)
            pivots[completion.Coordinates[i]] = factors.Diagonal[i];

        var precision = new SparseSymmetric(
            keepsLinks ? pattern : unlinked,
            [.. standard.Precision.Diagonal],
            keepsLinks ? factors.Local : [],
            [.. standard.Precision.Global]
        );
        for (int j = 0; j < pattern.Locals; j++)
        {
            double pivot = pivots[pattern.Order[j]];
            precision.Diagonal[j] *= pivot;
            Span<double> weights = precision.GlobalRows(j);
            for (int global = 0; global < weights.Length; global++)
                weights[global] = (weights[global] - target.Shear[pattern.GlobalStart(j) + global]) / Math.Sqrt(pivot);
        }

        TriangularFactor outer = keepsLinks
            ? completion.Factor
            : TriangularFactor.Diagonal(completion.Coordinates, factors.Diagonal);
        return standard with
        {
            Mean = MeanOf(standard, target),
            Precision = precision,

            // With the same factor on both sides, and no directions, it would change nothing.
            Completion = keepsLinks && completion.Rank == 0 ? null : completion with { Outer = outer },
        };
    }

    private double[] MeanOf(Gaussian standard, Target target)
    {
        var point = new LaneArray(pattern.Dimension);
        for (int j = 0; j < point.Length; j++)
            point[j] = standard.Mean[j];
        target.Evaluate(point.Span, Wanted.Value);
        return Loops.Numbers(point.Length, j => target.Draw.Numbers[pattern.Order[j] * Lanes.Count]);
    }
}
