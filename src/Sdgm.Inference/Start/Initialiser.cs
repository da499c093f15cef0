using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>The best Gaussian found and, if another mode has like weight, the coordinate that sets it apart.</summary>
internal sealed record Start(Gaussian Gaussian, int? RivalCoordinate);

/// <summary>Runs <see cref="GaussianNewton"/> from as many starts as the model affords, and keeps the best.</summary>
internal sealed class Initialiser
{
    // Any one start may end on a plateau, such as that of a variance near zero.
    private const int FewestStarts = 4;
    private const int MostStarts = 8;
    private const int MostRounds = 3;
    private const int FewestIterations = 15;
    private const int MostIterations = 100;

    // In operations of the model: one iteration of all the starts together, and all the iterations of one.
    private const double StartsBudget = 2e6;
    private const double IterationsBudget = 5e9;

    // What an iteration costs beside its Hessian: evaluations, and work on each entry of L, which globals add to.
    private const double OtherEvaluations = 6;
    private const double CostOfEntry = 8;
    private const double GlobalsPerOperation = 16;

    // Where a Hessian takes more gradients than this, and starts are dear, each first gets near without any.
    private const int MostGradientsOfCheapHessian = 24;

    // Two that get this near each other, in their spreads, would end in one place.
    private const double SamePlace = 2;

    // A rival mode with under e^-5 of the best one's weight moves no summary much.
    private const double RivalGap = 5;

    // With few parameters, further starts are cheap. They lie so many spreads from the best mode, and more.
    private const int MostCoordinatesToHop = 24;
    private const double ShortestHop = 3;

    // Chains cross a shallower valley by themselves.
    private const double ValleyDepth = 4;

    private readonly SparsePattern pattern;
    private readonly StartingPoints startingPoints;
    private readonly Workers<GaussianNewton> newtons;
    private readonly ValleyCrossing crossing;
    private readonly List<Attempt> attempts = [];
    private readonly int iterations;
    private readonly int affordableStarts;

    public Initialiser(Workers<CompiledModel> models, PosteriorStructure structure, long seed)
    {
        pattern = structure.Pattern;
        Workers<Target> targets = models.With(
            (model, _) => new Target(model, pattern, origin: [], firstSheared: model.Dimension, shear: [])
        );
        var random = new RandomSource(seed, RandomPurpose.Start);
        LaneArray noise = GaussianScorer.BalancedNoise(pattern.Dimension, random);
        startingPoints = new(targets.First, random);
        newtons = targets.With((target, _) => new GaussianNewton(target, structure.LocalGraph, noise));

        crossing = new(models.First, Fitter.CostOfBatch(structure), seed);

        double costOfModel = (newtons.First.HessianCost + OtherEvaluations) * (structure.ModelOperations + 1);
        double costOfAlgebra = pattern.Entries * (pattern.Globals / GlobalsPerOperation + CostOfEntry);
        double costOfIteration = costOfModel + costOfAlgebra;
        iterations = (int)Math.Clamp(IterationsBudget / costOfIteration, FewestIterations, MostIterations);
        affordableStarts = (int)Math.Clamp(StartsBudget / costOfIteration, FewestStarts, MostStarts);
    }

    private bool Approaches => newtons.First.HessianCost > MostGradientsOfCheapHessian && affordableStarts < MostStarts;

    /// <summary>A given point, in the model's order, is the only start.</summary>
    public Start Find(double[]? given, CancellationToken cancellation)
    {
        List<Gaussian> found = [];
        RunFrom(startingPoints.Find(given, given is null ? affordableStarts : 1), found, cancellation);
        for (int round = 1; given is null && round < MostRounds && IsInDoubt(found) && !IsEnough(found); round++)
        {
            // The first point is the same every time.
            RunFrom(startingPoints.Find(null, affordableStarts + 1)[1..], found, cancellation);
        }

        bool mayHop = affordableStarts == MostStarts && pattern.Dimension <= MostCoordinatesToHop;
        if (given is null && mayHop && found[0].HasConverged)
            AddModesNearBest(found, cancellation);

        return new(found[0], RivalCoordinate(found, cancellation));
    }

    private static int BestFirst(Gaussian a, Gaussian b)
    {
        if (a.IsFlat == b.IsFlat)
            return b.Elbo.CompareTo(a.Elbo);
        return a.IsFlat ? 1 : -1;
    }

    private static double[] Halfway(Gaussian a, Gaussian b) => Dense.Beyond(a.Mean, b.Mean, -0.5);

    private void RunFrom(List<double[]> points, List<Gaussian> found, CancellationToken cancellation)
    {
        for (int used = 0; used < points.Count && !IsEnough(found); used += newtons.Count)
        {
            var batch = new Attempt[Math.Min(newtons.Count, points.Count - used)];
            InTurn(batch.Length, (newton, i) => batch[i] = new(FirstGaussian(newton, points[used + i], cancellation)));

            List<Attempt> fresh = [];
            for (int i = 0; i < batch.Length; i++)
            {
                Attempt? twin = Approaches ? attempts.Find(other => AreTwins(other.First, batch[i].First)) : null;
                batch[i] = twin ?? batch[i];
                if (twin is not null)
                    continue;
                fresh.Add(batch[i]);
                attempts.Add(batch[i]);
            }

            InTurn(fresh.Count, (newton, i) =>
                fresh[i].End = newton.Run(fresh[i].First, iterations, null, cancellation)
            );
            found.AddRange(batch.Select(attempt => attempt.End!));
            found.Sort(BestFirst);
        }
    }

    /// <summary>
    /// Scattered starts tend to a broad mode that takes a curve's signal for noise. The true one often lies near it.
    /// </summary>
    private void AddModesNearBest(List<Gaussian> bestFirst, CancellationToken cancellation)
    {
        Gaussian best = bestFirst[0];
        bool IsElsewhere(Gaussian end) => end.Elbo > best.Elbo + RivalGap || HasValleyBetween(best, end);

        List<Gaussian> ends = [];
        RunFrom(PointsAround(best), ends, cancellation);
        bestFirst.AddRange(ends.Where(end => end.HasConverged && IsElsewhere(end)));
        bestFirst.Sort(BestFirst);
    }

    private List<double[]> PointsAround(Gaussian mode)
    {
        LaneArray draws = newtons.First.Scorer.DrawsOf(mode);
        double[] PointOf(int lane) =>
            Loops.Numbers(draws.Length, j => mode.Mean[j] + (ShortestHop + lane) * (draws[j][lane] - mode.Mean[j]));
        return [.. Loops.Items(Lanes.Count, PointOf)];
    }

    private static bool AreTwins(Gaussian a, Gaussian b)
    {
        double SquaredGap(int j) => Math.Pow(a.Mean[j] - b.Mean[j], 2) * a.Precision.Diagonal[j];
        return Loops.Max(a.Mean.Length, SquaredGap) < SamePlace * SamePlace;
    }

    private Gaussian FirstGaussian(GaussianNewton newton, double[] point, CancellationToken cancellation) =>
        Approaches ? newton.Approach(point, cancellation) : newton.PointAt(point);

    private void InTurn(int count, Action<GaussianNewton, int> work) =>
        newtons.Run(worker =>
        {
            if (worker < count)
                work(newtons[worker], worker);
        });

    // Where starts are dear, the best two ending in one place is taken to be enough.
    private bool IsEnough(List<Gaussian> bestFirst) =>
        affordableStarts < MostStarts && bestFirst is [var best, var next, ..] && AreAlike(best, next);

    private bool AreAlike(Gaussian best, Gaussian other) =>
        Math.Abs(best.Elbo - other.Elbo) < RivalGap && !HasValleyBetween(best, other);

    /// <summary>Where starts end in several modes and few find the best, there may be a better one still.</summary>
    private bool IsInDoubt(List<Gaussian> bestFirst)
    {
        Gaussian best = bestFirst[0];
        int elsewhere = bestFirst.Count(other => other.HasConverged && other.Elbo < best.Elbo - RivalGap);
        return iterations == MostIterations && 2 * elsewhere > bestFirst.Count;
    }

    private int? RivalCoordinate(List<Gaussian> bestFirst, CancellationToken cancellation)
    {
        Gaussian best = bestFirst[0];
        foreach (Gaussian other in bestFirst)
        {
            bool hasLikeWeight = best.HasConverged && other.HasConverged && Math.Abs(other.Elbo - best.Elbo) < RivalGap;
            if (!hasLikeWeight || !HasValleyBetween(best, other))
                continue;

            // A curved ridge has a valley across its bend too, but one can walk round that.
            int apart = FurthestApart(best, other);
            Gaussian bestPass = newtons.First.Run(Halfway(best, other), iterations, pinned: apart, cancellation);
            if (bestPass.Elbo < other.Elbo - ValleyDepth && !crossing.IsEasy(other, best, cancellation))
                return pattern.Order[apart];
        }

        return null;
    }

    // A global says more to the user than a local, if it differs by more than its spread.
    private int FurthestApart(Gaussian a, Gaussian b)
    {
        double Gap(int j) =>
            Math.Abs(a.Mean[j] - b.Mean[j]) * Math.Sqrt(Math.Min(a.Precision.Diagonal[j], b.Precision.Diagonal[j]));
        return Enumerable.Range(0, pattern.Dimension).MaxBy(j => (j >= pattern.Locals && Gap(j) > 1, Gap(j)));
    }

    private bool HasValleyBetween(Gaussian a, Gaussian b)
    {
        double[] halfway = Halfway(a, b);
        GaussianScorer scorer = newtons.First.Scorer;
        double between = Math.Max(scorer.Scored(halfway, a.Precision).Elbo, scorer.Scored(halfway, b.Precision).Elbo);
        return between < Math.Min(a.Elbo, b.Elbo) - ValleyDepth;
    }

    private sealed record Attempt(Gaussian First)
    {
        public Gaussian? End { get; set; }
    }
}
