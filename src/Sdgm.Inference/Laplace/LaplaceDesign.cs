using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Laplace;

/// <summary>What a fit to a <see cref="LaplaceTransport"/> needs, and what it will cost.</summary>
/// <param name="Latents">The change of coordinates.</param>
/// <param name="Pattern">
/// Of the fit's L. Standardised latents are all but independent, so it links only to globals.
/// </param>
/// <param name="Centre">Where the fit starts, in the order of L.</param>
/// <param name="GradientsOfBatch">The evaluations of the model that one of the transport takes.</param>
internal sealed record LaplaceDesign(Latents Latents, SparsePattern Pattern, double[] Centre, long GradientsOfBatch)
{
    /// <summary>Null if there are no latents within the limits.</summary>
    public static LaplaceDesign? Make(
        CompiledModel model,
        PosteriorStructure structure,
        Approximation plain,
        LatentOptions options,
        long seed
    )
    {
        var fitted = Marginals.Of(plain, seed);
        var draws = new FitDraws(plain, new(seed, RandomPurpose.Snapshot));
        draws.NextUsable();
        var choice = new LatentChoice(model, structure, fitted, plain.ConditionalSds, draws.Theta);
        if (choice.Choose(options) is not { } chosen)
            return null;

        (Latents latents, long gradients) = ChooseDifferencing(model, chosen, draws.Theta);
        SparsePattern pattern = PatternFor(structure, latents.Space);
        LaneArray centre = fitted.Centre();
        latents.Space.Clear(centre);
        return new(latents, pattern, Loops.Numbers(model.Dimension, j => centre[pattern.Order[j]][0]), gradients);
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
        var narrow = new LaplaceTransport(model, latents);
        narrow.Evaluate(points, gradient, Wanted.Gradient);
        if (!narrow.TookOneStep)
            return (latents, narrow.Evaluations);

        var wide = new LaplaceTransport(model, latents with { Differencing = Differencing.Wide });
        wide.Evaluate(points, gradient, Wanted.Gradient);
        return wide.TookOneStep ? (wide.Latents, wide.Evaluations) : (latents, narrow.Evaluations);
    }
}
