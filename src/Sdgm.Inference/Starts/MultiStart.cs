using Sdgm.Inference.Algebra;
using Sdgm.Inference.Completing;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Starts;

/// <summary>How widely <see cref="MultiStart"/> searches.</summary>
/// <param name="Newton">The settings of each run.</param>
/// <param name="Starts">How many scattered points a round has.</param>
/// <param name="Iterations">The most of one run.</param>
internal sealed record StartOptions(NewtonOptions Newton, int Starts, int Iterations)
{
    /// <summary>Whether each start first gets near with no Hessians.</summary>
    public bool Approaches { get; init; }

    /// <summary>Whether it is enough that the best two starts end in one place.</summary>
    public bool EndsAtAgreement { get; init; }

    /// <summary>Whether there are further rounds where few starts find the best mode.</summary>
    public bool StartsAgainInDoubt { get; init; }

    /// <summary>Whether it also starts from points around the best mode.</summary>
    public bool Hops { get; init; }

    /// <summary>Null unless each run completes the links that L lacks.</summary>
    public CompletionOptions? Completion { get; init; }
}

/// <summary>Runs <see cref="GaussianNewton"/> from several starts, and tells their modes apart.</summary>
internal sealed class MultiStart
{
    private const int MaxRounds = 3;

    // Two that get this near each other, in their sds, would end in one place.
    private const double SamePlace = 2;

    // A rival mode with under e^-5 of the best one's weight moves no summary much.
    private const double RivalGap = 5;

    // Hops lie so many sds from the best mode, and more.
    private const double ShortestHop = 3;

    // With a scale held, the rest is nearly normal.
    private const int HeldIterations = 12;

    // Chains cross a shallower valley by themselves.
    private const double ValleyDepth = 4;

    // Where a pass is looked for, as shares of the way. One place alone may be that of a third mode.
    private static readonly double[] WayOfPass = [0.5, 0.3, 0.7];

    private readonly SparsePattern pattern;
    private readonly StartingPoints startingPoints;
    private readonly Workers<GaussianNewton> newtons;
    private readonly Workers<IGaussianSearch> searches;
    private readonly StartOptions options;
    private readonly CancellationToken cancellation;
    private readonly List<Attempt> attempts = [];

    public MultiStart(Workers<CompiledModel> models, SparsePattern pattern, StartOptions options, RunContext context)
    {
        this.pattern = pattern;
        this.options = options;
        cancellation = context.Cancellation;
        Workers<Target> targets = models.With((model, _) => new Target(new IdentityTransport(model), pattern));
        var random = new RandomSource(context.Seed, RandomPurpose.Start);
        LaneArray noise = GaussianScorer.BalancedNoise(pattern.Dimension, random);
        startingPoints = new(targets.First, random);
        newtons = targets.With((target, _) => new GaussianNewton(target, options.Newton, noise));
        searches = models.With<IGaussianSearch>(
            (model, worker) =>
                options.Completion is { } completion
                    ? new CompletedNewton(model, pattern, options.Newton, completion, noise, context.Seed)
                    : newtons[worker]
        );
    }

    /// <summary>How many scattered points it has started from.</summary>
    public int Runs { get; private set; }

    public static bool Outweighs(Gaussian a, Gaussian b) => a.Elbo > b.Elbo + RivalGap;

    /// <summary>Where the starts ended, best first. A given point, in the model's order, is the only start.</summary>
    public List<Gaussian> Find(double[]? given)
    {
        List<Gaussian> found = [];
        RunFrom(startingPoints.Find(given, given is null ? options.Starts : 1), found);
        for (int round = 1; given is null && round < MaxRounds && IsInDoubt(found) && !IsEnough(found); round++)
        {
            // The first point is the same every time.
            RunFrom(startingPoints.Find(null, options.Starts + 1)[1..], found);
        }

        if (given is null && options.Hops && found[0].HasConverged)
            AddModesNearBest(found);
        return found;
    }

    /// <summary>Adds the other modes that some points, in the order of L, lead to.</summary>
    public void AddModesFrom(List<double[]> points, List<Gaussian> bestFirst) =>
        AddOtherModes(points.ConvertAll(point => ClimbFrom(point, bestFirst[0])), bestFirst);

    /// <summary>The best Gaussian with one position held at a value.</summary>
    public Gaussian HeldAt(int position, double value, Gaussian from)
    {
        double[] point = [.. from.Mean];
        point[position] = value;
        return searches.First.Run(
            FirstAt(point, from),
            Math.Min(options.Iterations, HeldIterations),
            position,
            cancellation
        );
    }

    /// <summary>From a point, in the order of L, where the sds may be like those of a Gaussian.</summary>
    public Gaussian ClimbFrom(double[] point, Gaussian like, int? pinned = null) =>
        searches.First.Run(FirstAt(point, like), options.Iterations, pinned, cancellation);

    /// <summary>Whether both are modes, and of like weight.</summary>
    public static bool AreRivals(Gaussian best, Gaussian other) =>
        best.HasConverged && other.HasConverged && Math.Abs(other.Elbo - best.Elbo) < RivalGap;

    /// <summary>A curved ridge has a valley across its bend too, but one can walk round that.</summary>
    public bool HasPassBetween(Gaussian best, Gaussian other)
    {
        int apart = FurthestApart(best, other);
        double minDensity = Math.Min(HeldDensity(best, apart), HeldDensity(other, apart)) - ValleyDepth;
        bool IsHigh(double share) =>
            ClimbFrom(Dense.Beyond(best.Mean, other.Mean, share - 1), best, pinned: apart).MarginalDensity(apart)
            > minDensity;
        return Array.TrueForAll(WayOfPass, IsHigh);
    }

    /// <summary>Of a rival's marginal density over the best mode's, in the coordinate that sets them apart.</summary>
    public double LogDensityRatio(Gaussian best, Gaussian other)
    {
        int apart = FurthestApart(best, other);
        return HeldDensity(other, apart) - HeldDensity(best, apart);
    }

    public int CoordinateApart(Gaussian a, Gaussian b) => pattern.Order[FurthestApart(a, b)];

    public bool HasValleyBetween(Gaussian a, Gaussian b)
    {
        double[] halfway = Halfway(a, b);
        double between = Math.Max(searches.First.Moved(a, halfway).Elbo, searches.First.Moved(b, halfway).Elbo);
        return between < Math.Min(a.Elbo, b.Elbo) - ValleyDepth;
    }

    private static int BestFirst(Gaussian a, Gaussian b)
    {
        if (a.IsFlat == b.IsFlat)
            return b.Elbo.CompareTo(a.Elbo);
        return a.IsFlat ? 1 : -1;
    }

    private static double[] Halfway(Gaussian a, Gaussian b) => Dense.Beyond(a.Mean, b.Mean, -0.5);

    // A Gaussian's own estimate is too high where its response to a scale has been fitted to the eight draws.
    private double HeldDensity(Gaussian gaussian, int position) =>
        ClimbFrom(gaussian.Mean, gaussian, pinned: position).MarginalDensity(position);

    // A completion is measured in the sds of the Gaussian that it starts from.
    private Gaussian FirstAt(double[] point, Gaussian like) =>
        options.Completion is null ? newtons.First.PointAt(point) : searches.First.Moved(like, point);

    /// <summary>An end that gains without converging counts too, since it may be on its way to infinity.</summary>
    private void AddOtherModes(List<Gaussian> ends, List<Gaussian> bestFirst)
    {
        Gaussian best = bestFirst[0];
        bool IsElsewhere(Gaussian end) => Spike.Between(best, end) is not null || HasValleyBetween(best, end);
        bestFirst.AddRange(
            ends.FindAll(end => (Outweighs(end, best) && !end.IsFlat) || (end.HasConverged && IsElsewhere(end)))
        );
        bestFirst.Sort(BestFirst);
    }

    private void RunFrom(List<double[]> points, List<Gaussian> found)
    {
        for (int used = 0; used < points.Count && !IsEnough(found); used += newtons.Count)
        {
            var batch = new Attempt[Math.Min(newtons.Count, points.Count - used)];
            InTurn(batch.Length, i => batch[i] = new(FirstGaussian(newtons[i], points[used + i])));
            if (options.Completion is not null)
                Array.Sort(batch, (a, b) => BestFirst(a.First, b.First));

            Runs += batch.Length;
            List<Attempt> fresh = [];
            for (int i = 0; i < batch.Length; i++)
            {
                Attempt? twin = options.Approaches
                    ? attempts.Find(other => AreTwins(other.First, batch[i].First))
                    : null;
                batch[i] = twin ?? batch[i];
                if (twin is not null)
                    continue;
                fresh.Add(batch[i]);
                attempts.Add(batch[i]);
            }

            InTurn(fresh.Count, i =>
                fresh[i].End = searches[i].Run(fresh[i].First, options.Iterations, null, cancellation)
            );
            found.AddRange(batch.Select(attempt => attempt.End!));
            found.Sort(BestFirst);
        }
    }

    /// <summary>
    /// Scattered starts tend to a broad mode that takes a curve's signal for noise. The true one often lies near it.
    /// </summary>
    private void AddModesNearBest(List<Gaussian> bestFirst)
    {
        List<Gaussian> ends = [];
        RunFrom(PointsAround(bestFirst[0]), ends);
        AddOtherModes(ends.FindAll(end => end.HasConverged), bestFirst);
    }

    private List<double[]> PointsAround(Gaussian mode)
    {
        LaneArray draws = newtons.First.Scorer.DrawsOf(mode);
        double[] PointOf(int lane) =>
            Loops.Numbers(draws.Length, j => mode.Mean[j] + (ShortestHop + lane) * (draws[j][lane] - mode.Mean[j]));
        return [.. Loops.Items(Lanes.Count, PointOf)];
    }

    /// <summary>Whether a later start would end where an earlier one did.</summary>
    private bool AreTwins(Gaussian a, Gaussian b)
    {
        // Rough starts lie far apart along the directions that only a completion can follow.
        if (options.Completion is not null)
            return b.Elbo < a.Elbo + RivalGap && !HasValleyBetween(a, b);
        double SquaredGap(int j) => Math.Pow(a.Mean[j] - b.Mean[j], 2) * a.Precision.Diagonal[j];
        return Loops.Max(a.Mean.Length, SquaredGap) < SamePlace * SamePlace;
    }

    private Gaussian FirstGaussian(GaussianNewton newton, double[] point) =>
        options.Approaches ? newton.Approach(point, cancellation) : newton.PointAt(point);

    private void InTurn(int count, Action<int> work) =>
        newtons.Run(worker =>
        {
            if (worker < count)
                work(worker);
        });

    private bool IsEnough(List<Gaussian> bestFirst) =>
        options.EndsAtAgreement && bestFirst is [var best, var next, ..] && AreAlike(best, next);

    private bool AreAlike(Gaussian best, Gaussian other) =>
        Math.Abs(best.Elbo - other.Elbo) < RivalGap && !HasValleyBetween(best, other);

    /// <summary>Where starts end in several modes and few find the best, there may be a better one still.</summary>
    private bool IsInDoubt(List<Gaussian> bestFirst)
    {
        Gaussian best = bestFirst[0];
        int elsewhere = bestFirst.Count(other => other.HasConverged && other.Elbo < best.Elbo - RivalGap);
        return options.StartsAgainInDoubt && 2 * elsewhere > bestFirst.Count;
    }

    // A global says more to the user than a local, if it differs by more than its sd.
    private int FurthestApart(Gaussian a, Gaussian b)
    {
        double Gap(int j) =>
            Math.Abs(a.Mean[j] - b.Mean[j]) * Math.Sqrt(Math.Min(a.Precision.Diagonal[j], b.Precision.Diagonal[j]));
        return Enumerable.Range(0, pattern.Dimension).MaxBy(j => (j >= pattern.Locals && Gap(j) > 1, Gap(j)));
    }

    private sealed record Attempt(Gaussian First)
    {
        public Gaussian? End { get; set; }
    }
}
