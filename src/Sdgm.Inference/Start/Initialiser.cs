using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>The best Gaussian found, and the coordinate that most sets apart another mode of like weight, if one was met.</summary>
internal sealed record Start(Gaussian Gaussian, int? RivalCoordinate);

/// <summary>No point with a finite density and gradient was found. The one given, in the model's order, is an example.</summary>
internal sealed class NoStartException(double[] point, int? infiniteGradientAt) : Exception
{
    public double[] Point { get; } = point;

    /// <summary>The coordinate at fault, if the density itself is finite.</summary>
    public int? InfiniteGradientAt { get; } = infiniteGradientAt;
}

/// <summary>Runs <see cref="GaussianNewton"/> from as many starts as the model's size affords, and keeps the best.</summary>
internal sealed class Initialiser
{
    // Any one start may end on a plateau, such as that of a variance near zero.
    private const int FewestStarts = 4,
        MostStarts = 8,
        MostBatchesOfPoints = 24;

    // In model operations: all starts together, and the iterations of one.
    private const double StartsBudget = 2e6,
        IterationsBudget = 5e9;

    // A rival mode with under e^-5 of the best one's weight moves no summary much.
    private const double RivalGap = 5;

    // Chains cross a shallower valley by themselves.
    private const double ValleyDepth = 4;

    private readonly Target target;
    private readonly RandomSource random;
    private readonly Crew<GaussianNewton> newtons;
    private readonly double iterationCost;

    public Initialiser(Crew<CompiledModel> models, PosteriorStructure structure, long seed)
    {
        Crew<Target> targets = models.With((model, _) => new Target(model, structure.Pattern, [], model.Dimension, []));
        target = targets.Lead;
        random = new(seed, RandomPurpose.Start);
        LaneArray noise = GaussianNewton.BalancedNoise(target.Pattern.Dimension, random);
        newtons = targets.With((member, _) => new GaussianNewton(member, structure.LocalGraph, noise));
        iterationCost =
            (newtons.Lead.HessianCost + 6.0) * (structure.ModelOperations + 1)
            + structure.Pattern.Entries * (structure.Pattern.Globals / 16.0 + 8);
    }

    /// <summary>A given point, in the model's order, is the only start.</summary>
    public Start Find(double[]? given, CancellationToken cancellation)
    {
        int iterations = (int)Math.Clamp(IterationsBudget / iterationCost, 15, 100),
            starts = given is null ? (int)Math.Clamp(StartsBudget / iterationCost, FewestStarts, MostStarts) : 1;
        List<Gaussian> found = [];
        List<double[]> points = FinitePoints(given, starts);
        while (found.Count < points.Count)
        {
            var ends = new Gaussian[Math.Min(newtons.Size, points.Count - found.Count)];
            newtons.Run(member =>
            {
                if (member < ends.Length)
                    ends[member] = newtons
                        .Members[member]
                        .Run(points[found.Count + member], iterations, null, cancellation);
            });
            found.AddRange(ends);

            // Where starts are dear, the best two ending in one place is taken to be enough.
            found.Sort((a, b) => b.Elbo.CompareTo(a.Elbo));
            if (
                starts < MostStarts
                && found is [var first, var second, ..]
                && first.Elbo - second.Elbo < RivalGap
                && !HasValleyBetween(first, second)
            )
                break;
        }

        Gaussian best = found[0];
        foreach (
            Gaussian other in found.Where(other =>
                other.IsSettled && best.IsSettled && other.Elbo > best.Elbo - RivalGap && HasValleyBetween(best, other)
            )
        )
        {
            // A curved ridge has a valley across its bend too, but one can walk round that.
            SparsePattern pattern = target.Pattern;
            double Gap(int j) =>
                Math.Abs(best.Mean[j] - other.Mean[j])
                * Math.Sqrt(Math.Min(best.Precision.Diagonal[j], other.Precision.Diagonal[j]));
            int apart = Enumerable.Range(0, pattern.Dimension).MaxBy(j => (j >= pattern.Locals && Gap(j) > 1, Gap(j)));
            if (newtons.Lead.Run(Halfway(best, other), iterations, apart, cancellation).Elbo < other.Elbo - ValleyDepth)
                return new(best, pattern.Order[apart]);
        }

        return new(best, null);
    }

    private static double[] Halfway(Gaussian a, Gaussian b) => Dense.Beyond(a.Mean, b.Mean, -0.5);

    private bool HasValleyBetween(Gaussian a, Gaussian b) =>
        Math.Max(
            newtons.Lead.Scored(Halfway(a, b), a.Precision).Elbo,
            newtons.Lead.Scored(Halfway(a, b), b.Precision).Elbo
        )
        < Math.Min(a.Elbo, b.Elbo) - ValleyDepth;

    // The first point is zero, which is safe on any scale of predictors. The others lie in boxes of many sizes, each with its mirror image.
    private List<double[]> FinitePoints(double[]? given, int wanted)
    {
        int[] order = target.Pattern.Order;
        var points = new LaneArray(order.Length);
        List<double[]> found = [];
        NoStartException? failure = null;
        for (int batch = 0; batch < (given is null ? MostBatchesOfPoints : 2) && found.Count == 0; batch++)
        {
            Lanes widths = given is not null
                ? 1e-6 * batch
                : new Lanes([0.05, 2, 2, 5, 0, 2, 2, 5]) * Math.Pow(batch % 2 == 0 ? 2 : 0.25, batch / 2);
            for (int j = 0; j < order.Length; j++)
            {
                Lanes uniform = 2 * random.NextUniforms() - 1;
                points[j] = uniform.Mirrored * widths + (given?[order[j]] ?? 0);
            }

            Mask hasDensity = LaneMath.IsFinite(target.Evaluate(points.Span, Wanted.ValueAndGradient)),
                usable = hasDensity & LaneAlgebra.AllFinite(target.Gradient.Span);
            failure ??= usable.Any
                ? null
                : new(
                    Loops.Numbers(order.Length, i => target.Theta[i][0]),
                    hasDensity[0]
                        ? order.Where((_, j) => !double.IsFinite(target.Gradient[j][0])).FirstOrDefault()
                        : null
                );
            foreach (int lane in (int[])[4, 1, 5, 3, 7, 2, 6, 0])
            {
                if (usable[lane] && found.Count < wanted)
                    found.Add(Loops.Numbers(order.Length, j => points.Numbers[j * Lanes.Count + lane]));
            }
        }

        return found.Count > 0 ? found : throw failure!;
    }
}
