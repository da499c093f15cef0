using Sdgm.Inference.Algebra;
using Sdgm.Inference.Laplace;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Variational;
using Sdgm.Results.Fits;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>The steps that make an approximation.</summary>
internal sealed class Fitter(Job job)
{
    // In the Laplace map's coordinates the start is nearly right.
    private const int LaplaceNewtonIterations = 20;

    private CompiledModel Model => job.Models[0];

    /// <summary>The family in the program's own coordinates, with the start's completion if it has one.</summary>
    public Fitted Fit(Gaussian start) =>
        Optimise(
            StepKind.Optimise,
            CompletedTransport.Of(start, Model),
            start,
            Costs.OfBatch(job.Structure, start),
            job.Options.MaxIterations
        );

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

    private Gaussian StartIn(LaplaceTransport transport, LaplaceDesign design)
    {
        SparsePattern pattern = design.Pattern;
        LaneArray noise = GaussianScorer.BalancedNoise(pattern.Dimension, new(job.Context.Seed, RandomPurpose.Start));
        var newton = new GaussianNewton(
            new(transport, pattern),
            Tuning.ForNewton(HessianScheme.Unlinked(pattern), pattern),
            noise
        );
        return newton.Run(
            newton.PointAt(design.Centre),
            LaplaceNewtonIterations,
            pinned: null,
            job.Context.Cancellation
        );
    }

    private Fitted Optimise(StepKind step, ITransport transport, Gaussian start, long costOfBatch, int maxIterations) =>
        job.Step(step, () =>
        {
            PerThread<Approximation> copies = new Approximation(transport, job.Options.Family, start).OnEach(
                job.Models
            );
            Workers<Approximation> workers = copies.First(job.Tuning.WorkersFor(costOfBatch));
            OptimiserOptions options = job.Tuning.ForOptimiser(
                job.Options.Family,
                transport.Dimension,
                costOfBatch,
                job.Options.MinIterations,
                maxIterations
            );
            return new Fitted(copies, workers, new Optimiser(workers, options, job.Context).Run(), costOfBatch);
        });
}
