using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;
using Sdgm.Results;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Starts;

/// <summary>Finds a maximum of the log density.</summary>
internal static class MaximumSearch
{
    private const int Memory = 20;

    // It has arrived once it gains less than this share of the value over the steps that it remembers.
    private const double SettledGain = 1e-13;
    private const double RelativeStep = 1e-5;
    private const double SteepSlope = 0.1;

    // With more coordinates, their curvatures would cost more than they save.
    private const int MaxScaledCoordinates = 2000;

    /// <summary>The start and the point of each step are visited, whether or not a maximum is found.</summary>
    public static double[] Find(
        CompiledModel model,
        double[]? initialPoint,
        int maxIterations,
        Action<double[]> visit,
        RunContext context
    )
    {
        int dimension = model.Dimension;
        var target = new Target(
            new IdentityTransport(model),
            SparsePattern.Diagonal(Loops.Integers(dimension, j => j))
        );
        var points = new LaneArray(dimension);
        Lanes ValueAt(double[] point, Wanted wanted)
        {
            for (int j = 0; j < dimension; j++)
                points[j] = point[j];
            return target.Evaluate(points.Span, wanted);
        }

        Evaluated At(double[] point)
        {
            Lanes value = ValueAt(point, Wanted.ValueAndGradient);
            return target.Usable(value).All
                ? new(point, value[0], Loops.Numbers(dimension, j => target.Gradient[j][0]))
                : Evaluated.Failed(point);
        }

        // Zero is often a saddle, so the second of the usual starts is taken if there is one.
        double[] start = new StartingPoints(target, new(context.Seed, RandomPurpose.Start)).Find(initialPoint, 2)[
            initialPoint is null ? ^1 : 0
        ];
        var search = new QuasiNewton(At, At(start), Memory);
        List<double> values = [search.Best.Value];
        double[] metric = [];
        visit(start);
        for (int step = 0; step < maxIterations; step++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (step % (Memory + dimension) == 0)
                metric = InverseCurvatures(At, search.Best);

            bool hasMoved = search.Step(metric, _ => double.MaxValue);
            values.Add(search.Best.Value);
            if (hasMoved)
                visit(search.Best.Point);
            if (Array.Exists(search.Best.Point, x => Math.Abs(x) > Gaussian.Runaway) || values[^1] > Gaussian.Runaway)
                throw new InferenceException("the log density grows without bound, so it has no maximum");
            bool hasSettled =
                values.Count > Memory && values[^1] - values[^Memory] < SettledGain * (1 + Math.Abs(values[^1]));
            if (hasMoved && !hasSettled)
                continue;
            if (StillRises(point => ValueAt(point, Wanted.Value)[0], search.Best))
                throw new InferenceException(
                    "the log density still rises where the search stalled; a hierarchical model often has no maximum"
                );
            return search.Best.Point;
        }

        throw new InferenceException(
            $"no maximum was reached in {maxIterations} iterations; a hierarchical model often has none"
        );
    }

    /// <summary>
    /// A steep slope may remain at a kink or a rejection, past which the density falls. If a unit step up it gains, or
    /// overflows to NaN, the search has only run out of digits, as it does down a funnel.
    /// </summary>
    private static bool StillRises(Func<double[], double> valueAt, Evaluated last) =>
        Loops
            .Where(last.Slopes.Length, j => Math.Abs(last.Slopes[j]) > SteepSlope)
            .Take(MaxScaledCoordinates)
            .Any(j =>
            {
                double[] moved = [.. last.Point];
                moved[j] += Math.Sign(last.Slopes[j]);
                return !(valueAt(moved) <= last.Value + SteepSlope);
            });

    private static double[] InverseCurvatures(Func<double[], Evaluated> objective, Evaluated centre) =>
        Loops.Numbers(centre.Point.Length, j =>
        {
            if (centre.Point.Length > MaxScaledCoordinates)
                return 1;

            double[] moved = [.. centre.Point];
            double step = RelativeStep * (1 + Math.Abs(moved[j]));
            moved[j] += step;
            double[] slopes = objective(moved).Slopes;
            double inverse = slopes is [] ? 1 : step / Math.Abs(slopes[j] - centre.Slopes[j]);
            return double.IsFinite(inverse) ? inverse : 1;
        });
}
