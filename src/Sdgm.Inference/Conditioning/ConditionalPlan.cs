using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>What a fit to a <see cref="ConditionalDensity"/> needs, and what it will cost.</summary>
/// <param name="Latents">The change of coordinates.</param>
/// <param name="Pattern">
/// Of the fit's L. Standardised latents are all but independent, so it links only to globals.
/// </param>
/// <param name="Centre">Where the fit starts, in the order of L.</param>
/// <param name="CostOfBatch">In operations of the model.</param>
internal sealed record ConditionalPlan(Latents Latents, SparsePattern Pattern, double[] Centre, long CostOfBatch)
{
    private const int MostNewtonIterations = 20;

    // What each evaluation of the model adds for every coordinate, and the Cholesky factor's sweeps for every product.
    private const long CostOfCopies = 4;
    private const long CostOfProduct = 4;

    /// <summary>Null if there are no latents, or if a batch would cost more than so much.</summary>
    public static ConditionalPlan? Make(
        CompiledModel model,
        PosteriorStructure structure,
        Approximation plain,
        double mostCostOfBatch,
        InferenceOptions options
    )
    {
        long costOfGradient = structure.ModelOperations + CostOfCopies * model.Dimension;
        var fitted = Marginals.Of(plain, options.Seed);
        var draws = new FitDraws(plain, new(options.Seed, RandomPurpose.Snapshot));
        draws.NextUsable();
        var choice = new LatentChoice(model, structure, fitted, plain.ConditionalSpreads, draws.Theta);
        if (
            choice.Choose(mostProbes: (int)Math.Min(mostCostOfBatch / costOfGradient / 3, int.MaxValue))
            is not { } chosen
        )
            return null;
        (Latents latents, long gradients) = ChooseDifferencing(model, chosen, draws.Theta);

        SparsePattern pattern = PatternFor(structure, latents.Space);
        long cost =
            gradients * (costOfGradient + 2 * latents.Space.Cost)
            + CostOfProduct * latents.Pattern.CostOfFactor
            + Fitter.CostOfMap(pattern);
        LaneArray centre = fitted.Centre();
        latents.Space.Clear(centre);
        double[] inOrder = Loops.Numbers(model.Dimension, j => centre[pattern.Order[j]][0]);
        return cost <= mostCostOfBatch ? new(latents, pattern, inOrder, cost) : null;
    }

    public Gaussian FindStart(ILogDensity density, InferenceOptions options)
    {
        var target = new Target(density, Pattern, origin: [], firstSheared: Pattern.Dimension, shear: []);
        LaneArray noise = GaussianScorer.BalancedNoise(Pattern.Dimension, new(options.Seed, RandomPurpose.Start));
        var noLinks = new Graph(Pattern.Dimension, (_, _) => { });
        return new GaussianNewton(target, noLinks, noise).Run(Centre, MostNewtonIterations, null, options.Cancellation);
    }

    private static SparsePattern PatternFor(PosteriorStructure structure, LatentSpace space)
    {
        HashSet<int> latents = [.. space.Coordinates];
        int[] globals = [.. structure.Globals.Where(coordinate => !latents.Contains(coordinate))];
        int[] locals = [.. structure.Pattern.Order.Except(globals)];
        return new([.. locals, .. globals], columnStarts: new int[locals.Length + 1], rows: []);
    }

    /// <summary>
    /// Wide differences are taken wherever they are exact. Narrow ones may drown in rounding, as in a Gaussian
    /// process with little jitter. Also gives the gradients that a batch takes.
    /// </summary>
    private static (Latents Latents, long Gradients) ChooseDifferencing(
        CompiledModel model,
        Latents latents,
        LaneArray draws
    )
    {
        var points = new LaneArray(model.Dimension);
        draws.Numbers.CopyTo(points.Numbers);
        latents.Space.Clear(points);

        var gradient = new LaneArray(model.Dimension);
        var narrow = new ConditionalDensity(model, latents);
        narrow.Evaluate(points, gradient, Wanted.Gradient);
        if (!narrow.TookOneStep)
            return (latents, narrow.Evaluations);

        var wide = new ConditionalDensity(model, latents with { Differencing = Differencing.Wide });
        wide.Evaluate(points, gradient, Wanted.Gradient);
        return wide.TookOneStep ? (wide.Latents, wide.Evaluations) : (latents, narrow.Evaluations);
    }
}
