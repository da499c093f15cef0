using Sdgm.Inference.Algebra;
using Sdgm.Inference.Laplace;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Variational;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>The best Gaussian that the start found, and what it found out about other modes.</summary>
internal sealed record Start(Gaussian Gaussian, Findings Findings);

/// <summary>The steps that make an approximation.</summary>
internal sealed class Fitter(Job job)
{
    // In the Laplace map's coordinates the start is nearly right.
    private const int LaplaceNewtonIterations = 20;

    private CompiledModel Model => job.Models[0];

    private long CostOfBatch => Costs.OfBatch(job.Structure);

    public Start FindStart() => job.Step(StepKind.Start, () =>
        {
            job.Context.Progress?.Invoke("starting", 0);
            var starts = new MultiStart(
                job.WorkerModels,
                job.Structure.Pattern,
                job.Tuning.ForStart(job.Structure),
                job.Context
            );
            List<Gaussian> bestFirst = starts.Find(job.Options.InitialPoint);
            return new Start(
                bestFirst[0],
                new(PosteriorVerdict.OfModes(RivalCoordinate(starts, bestFirst), job.Layout))
            );
        });

    /// <summary>The family in the program's own coordinates.</summary>
    public Fitted Fit(Gaussian start) =>
        Optimise(StepKind.Optimise, new IdentityTransport(Model), start, CostOfBatch, job.Options.MaxIterations);

    /// <summary>Null if there are no latents, or if the map would cost too much.</summary>
    public LaplaceDesign? DesignLaplaceMap(Fitted plain) => job.Step(StepKind.ChooseLatents, () =>
        {
            LatentOptions options = job.Tuning.ForLatents(job.Structure);
            var design = LaplaceDesign.Make(Model, job.Structure, plain.First, options, job.Context.Seed);
            bool isAffordable =
                design is not null && Costs.OfLaplaceBatch(job.Structure, design) <= job.Tuning.MaxCostOfLaplaceBatch;
            return isAffordable ? design : null;
        });

    /// <summary>The family in coordinates where the latents are standardised. Null if it finds no start.</summary>
    public Fitted? Fit(LaplaceDesign design)
    {
        var transport = new LaplaceTransport(Model, design.Latents);
        Gaussian start = job.Step(StepKind.LaplaceStart, () => StartIn(transport, design));
        if (!double.IsFinite(start.Elbo))
            return null;
        long cost = Costs.OfLaplaceBatch(job.Structure, design);
        return Optimise(StepKind.LaplaceOptimise, transport, start, cost, Tuning.LaplaceIterations(job.Options));
    }

    /// <summary>What sets apart a mode of like weight that chains cannot reach, if there is one.</summary>
    private int? RivalCoordinate(MultiStart starts, List<Gaussian> bestFirst)
    {
        foreach (Gaussian other in bestFirst)
        {
            if (starts.CoordinateThatSeparates(bestFirst[0], other) is { } coordinate && !CanCross(other, bestFirst[0]))
                return coordinate;
        }

        return null;
    }

    private bool CanCross(Gaussian from, Gaussian to) =>
        job.Tuning.TriesCrossing(CostOfBatch) && job.Step(StepKind.CrossValley, () =>
        {
            var maps = new PerThread<Approximation>(Team.Alone, _ =>
                new(new IdentityTransport(Model), Family.Gaussian, from)
            );
            return ValleyCrossing.IsEasy(job.ChainsIn(maps, CostOfBatch), from, to, job.Context);
        });

    private Gaussian StartIn(LaplaceTransport transport, LaplaceDesign design)
    {
        SparsePattern pattern = design.Pattern;
        LaneArray noise = GaussianScorer.BalancedNoise(pattern.Dimension, new(job.Context.Seed, RandomPurpose.Start));
        var newton = new GaussianNewton(
            new(transport, pattern),
            Tuning.ForNewton(HessianScheme.Unlinked(pattern), pattern),
            noise
        );
        return newton.Run(design.Centre, LaplaceNewtonIterations, pinned: null, job.Context.Cancellation);
    }

    private Fitted Optimise(StepKind step, ITransport transport, Gaussian start, long costOfBatch, int maxIterations) =>
        job.Step(step, () =>
        {
            PerThread<Approximation> copies = new Approximation(transport, job.Options.Family, start).OnEach(
                job.Models
            );
            Workers<Approximation> workers = copies.First(job.Tuning.WorkersFor(costOfBatch));
            OptimiserOptions options = job.Tuning.ForOptimiser(
                transport.Dimension,
                costOfBatch,
                job.Options.MinIterations,
                maxIterations
            );
            return new Fitted(copies, workers, new Optimiser(workers, options, job.Context).Run(), costOfBatch);
        });
}
