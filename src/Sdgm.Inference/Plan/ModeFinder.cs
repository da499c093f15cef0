using Sdgm.Inference.Algebra;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Modes;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>What is known of other modes.</summary>
/// <param name="Findings">Of those that no chain can reach.</param>
/// <param name="Reachable">The others, which good draws must visit.</param>
internal sealed record OtherModes(Findings Findings, IReadOnlyList<RivalSide> Reachable);

/// <summary>The best Gaussian that the start found, and what it found out about other modes.</summary>
internal sealed record Start(Gaussian Gaussian, OtherModes Others);

/// <summary>The steps that find the best mode, look for others, and tell which of those are separate.</summary>
internal sealed class ModeFinder(Job job)
{
    // A search that finds a better mode is followed by another around that.
    private const int MaxSearches = 3;
    private const int MaxProposals = 3;
    private const int MaxSymmetries = 3;

    // Newton's method is let go from a far region whose log marginal density is at least this, beside the mode's.
    private const double MinGainOfRegion = -8;

    // A lighter rival moves no quantile that is reported.
    private const double MinWeightOfRival = 0.03;

    // Its weight comes from two rough Gaussians, so draws need give it only this share of that.
    private const double MinShareOfWeight = 0.2;

    // The error of its log odds, which come from eight draws, for each root of a coordinate.
    private const double ErrorOfLogOdds = 0.3;

    // A spike reaches so many of its sds. The broad mode overlaps it, so draws must give it more of its weight.
    private const double SdsOfSpike = 2.5;
    private const double MinShareOfSpike = 0.5;

    // Half of the posterior lies on either side of a symmetry.
    private const double MinShareOfImage = 0.35;

    private readonly List<RivalSide> reachable = [];

    private CompiledModel Model => job.Models[0];

    private SparsePattern Pattern => job.Structure.Pattern;

    public Start Find()
    {
        job.Context.Progress?.Invoke("starting", 0);
        StartOptions options = job.Tuning.ForStart(job.Structure, job.Options.Family);
        MultiStart starts = job.Step(StepKind.Start, () =>
            new MultiStart(job.WorkerModels, Pattern, options, job.Context)
        );
        List<Gaussian> bestFirst = job.Step(StepKind.Start, () => starts.Find(job.Options.InitialPoint));

        // A start that the user gives chooses the mode.
        bool searches = job.Options.InitialPoint is null && double.IsFinite(bestFirst[0].Elbo) && Pattern.Dimension > 0;
        return job.Step(StepKind.SearchModes, () =>
        {
            List<Symmetry> symmetries = searches ? Search(starts, bestFirst) : [];
            job.NoteSearch(new() { Starts = starts.Runs });
            Finding? separate = FirstSeparate(starts, bestFirst[0], symmetries);
            separate ??= FirstSeparate(starts, bestFirst, symmetries);
            return new Start(bestFirst[0], separate is null ? new(new([]), reachable) : new(new([separate]), []));
        });
    }

    /// <summary>Labels that can be swapped make modes, even if swapping the first two does not.</summary>
    private static Finding Explained(List<Symmetry> symmetries) =>
        symmetries.Find(each => each.Relabelling.Kind == SymmetryKind.Labels)?.Relabelling is { } swap
            ? new SymmetricModes(swap.Kind, swap.Variables)
            : new SeparateModes();

    /// <summary>Adds the modes that it finds, and returns the symmetries of the best.</summary>
    private List<Symmetry> Search(MultiStart starts, List<Gaussian> bestFirst)
    {
        var random = new RandomSource(job.Context.Seed, RandomPurpose.ModeSearch);
        ModeOptions options = job.Tuning.ForModes(job.Structure);
        for (int search = 1; ; search++)
        {
            Gaussian best = bestFirst[0];
            var mode = new KnownMode(
                Model,
                best.MeanInModelOrder(),
                Pattern.InModelOrder(best.Precision.ConditionalSds())
            );
            var proposer = new ModeProposer(mode, job.Structure, options, random, job.Context.Cancellation);
            List<Proposal> proposals = proposer.Propose(MaxProposals);
            job.NoteSearch(proposer.Width);
            List<FarRegion> regions = Profiles
                .Find(starts, best, options.Profiles)
                .FindAll(each => each.Gain > MinGainOfRegion);
            job.NoteSearch(new() { Starts = options.Profiles });
            starts.AddModesFrom(regions.ConvertAll(region => region.Held.Mean), bestFirst);
            starts.AddModesFrom(proposals.ConvertAll(proposal => Pattern.ByPosition(proposal.Point)), bestFirst);
            if (search == MaxSearches || !MultiStart.Outweighs(bestFirst[0], best))
            {
                regions.ForEach(region =>
                    NoteReachable(Pattern.Order[region.Position], best, region.Held, WeightOf(region.Gain))
                );
                return proposer.Symmetries;
            }
        }
    }

    private SymmetricModes? FirstSeparate(MultiStart starts, Gaussian best, List<Symmetry> symmetries)
    {
        double[] mean = best.MeanInModelOrder();
        double[] numbers = Loops.Numbers(mean.Length, i => i + 1);
        foreach (
            Relabelling relabelling in symmetries
                .Where(each => each.MovesMode)
                .Take(MaxSymmetries)
                .Select(each => each.Relabelling)
        )
        {
            Gaussian image = starts.ClimbFrom(Pattern.ByPosition(relabelling.Of(mean)), best);
            int apart = starts.CoordinateApart(best, image);
            var found = new SymmetricModes(relabelling.Kind, relabelling.Variables)
            {
                Variable = job.Layout.CoordinateName(apart),
            };
            if (starts.HasValleyBetween(best, image) && !starts.HasPassBetween(best, image) && !CanCross(image, best))
                return found;

            // The image of a coordinate is another, or the negative of one.
            double source = relabelling.Of(numbers)[apart];
            double Excess(Func<int, double> point) =>
                point(apart) - Math.Sign(source) * point((int)Math.Abs(source) - 1);
            double own = Excess(i => mean[i]);
            if (own != 0)
                reachable.Add(new(apart, point => Excess(point) * own < 0, MinShareOfImage) { Symmetry = found });
        }

        return null;
    }

    private Finding? FirstSeparate(MultiStart starts, List<Gaussian> bestFirst, List<Symmetry> symmetries)
    {
        Gaussian best = bestFirst[0];
        List<Gaussian> judged = [];
        foreach (Gaussian other in bestFirst.Where(each => MultiStart.AreRivals(best, each)))
        {
            if (!starts.HasValleyBetween(best, other))
            {
                NoteSpike(best, other);
                continue;
            }

            if (judged.Exists(earlier => !starts.HasValleyBetween(earlier, other)))
                continue;
            judged.Add(other);
            int apart = starts.CoordinateApart(best, other);
            if (!starts.HasPassBetween(best, other) && !CanCross(other, best))
                return Explained(symmetries) with { Variable = job.Layout.CoordinateName(apart) };
            double logOdds = Math.Min(other.Elbo - best.Elbo, starts.LogDensityRatio(best, other));
            NoteReachable(apart, best, other, WeightOf(logOdds - ErrorOfLogOdds * Math.Sqrt(Pattern.Dimension)));
        }

        return null;
    }

    private static double WeightOf(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    private void NoteSpike(Gaussian best, Gaussian rival)
    {
        double weight = WeightOf(rival.Elbo - best.Elbo);
        if (weight < MinWeightOfRival || Spike.Between(best, rival) is not { } spike)
            return;
        int coordinate = Pattern.Order[spike.Position];
        bool IsInSpike(Func<int, double> point) => Math.Abs(point(coordinate)) < SdsOfSpike * spike.Sd;
        reachable.Add(new(coordinate, point => IsInSpike(point) != spike.IsFirst, MinShareOfSpike * weight));
    }

    private void NoteReachable(int coordinate, Gaussian best, Gaussian rival, double weight)
    {
        double from = best.MeanInModelOrder()[coordinate];
        double to = rival.MeanInModelOrder()[coordinate];
        if (weight > MinWeightOfRival)
            reachable.Add(
                new(
                    coordinate,
                    point => (point(coordinate) - (from + to) / 2) * (to - from) > 0,
                    MinShareOfWeight * weight
                )
            );
    }

    private bool CanCross(Gaussian from, Gaussian to)
    {
        long cost = Costs.OfBatch(job.Structure, from);
        return job.Tuning.TriesCrossing(cost) && job.Step(StepKind.CrossValley, () =>
            {
                var maps = new PerThread<Approximation>(Team.Alone, _ =>
                    new(CompletedTransport.Of(from, Model), Family.Gaussian, from)
                );
                return ValleyCrossing.IsEasy(job.ChainsIn(maps, cost), from, to, job.Context);
            });
    }
}
