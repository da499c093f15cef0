using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>An approximation that has been optimised. Costs are counted in operations of the model.</summary>
internal sealed record Fitted(
    PerThread<Approximation> Copies,
    Workers<Approximation> Approximations,
    Optimisation Optimisation,
    long CostOfBatch
)
{
    public Approximation First => Approximations.First;
}

/// <summary>Makes the approximations of one run or sample.</summary>
internal sealed class Fitter(
    PerThread<CompiledModel> instances,
    Workers<CompiledModel> models,
    PosteriorStructure structure,
    InferenceOptions options,
    StageClock clock
)
{
    // What the map adds to a batch, for each coordinate and in all.
    private const long CostOfCoordinate = 20;
    private const long FixedCostOfBatch = 50;

    // Where standardising helps at all, little is left to learn.
    private const int MostIterationsOfSecondFit = 3000;

    // Below this, handing over a batch costs about as much as it saves.
    private const long CostForTwoWorkers = 150_000;

    public static int WorkersFor(long costOfBatch) => costOfBatch < CostForTwoWorkers ? 1 : Workers.Most;

    public static long CostOfBatch(PosteriorStructure structure) =>
        structure.ModelOperations + CostOfMap(structure.Pattern);

    public static long CostOfMap(SparsePattern pattern) =>
        CostOfCoordinate * pattern.Dimension + pattern.Entries + FixedCostOfBatch;

    public Start FindStart()
    {
        options.Progress?.Invoke("starting", 0);
        return clock.Time("start", () =>
            new Initialiser(models, structure, options.Seed).Find(options.InitialPoint, options.Cancellation)
        );
    }

    /// <summary>The family in the program's own coordinates.</summary>
    public Fitted Plain(Start start) => Optimise(models.First, start.Gaussian, CostOfBatch(structure), options);

    /// <summary>Null if there are no latents, or if a batch would cost more than so much.</summary>
    public ConditionalPlan? PlanConditional(Fitted plain, double mostCostOfBatch) =>
        clock.Time("start", () => ConditionalPlan.Make(models.First, structure, plain.First, mostCostOfBatch, options));

    /// <summary>The family in coordinates where the latents are standardised.</summary>
    public Fitted? Conditional(ConditionalPlan plan)
    {
        var density = new ConditionalDensity(models.First, plan.Latents);
        Gaussian start = clock.Time("start", () => plan.FindStart(density, options));
        InferenceOptions shorter = options with
        {
            MostIterations = Math.Min(
                options.MostIterations,
                Math.Max(MostIterationsOfSecondFit, 2 * options.FewestIterations)
            ),
        };
        return double.IsFinite(start.Elbo) ? Optimise(density, start, plan.CostOfBatch, shorter) : null;
    }

    private Fitted Optimise(ILogDensity density, Gaussian start, long costOfBatch, InferenceOptions settings)
    {
        PerThread<Approximation> copies = new Approximation(density, options.Family, start).OnEach(instances);
        var approximations = new Workers<Approximation>(
            Loops.Items(WorkersFor(costOfBatch), i => copies[i]),
            copies.Team
        );
        Optimisation optimisation = clock.Time("optimise", new Optimiser(approximations, settings, costOfBatch).Run);
        return new(copies, approximations, optimisation, costOfBatch);
    }
}
