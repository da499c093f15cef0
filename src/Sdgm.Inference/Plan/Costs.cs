using Sdgm.Inference.Algebra;
using Sdgm.Inference.Laplace;
using Sdgm.Inference.Starts;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>Estimates of what work costs, in operations of the model.</summary>
internal static class Costs
{
    /// <summary>The batches that a fit and its verdict usually take.</summary>
    public const double BatchesOfFit = 1500;

    /// <summary>The leapfrogs of a warm-up and its draws, in a map that is nearly right.</summary>
    public const double LeapfrogsInGoodMap = 2000;

    /// <summary>The same in the model's own coordinates.</summary>
    public const double LeapfrogsInNoMap = 30_000;

    /// <summary>Clearing, copying or adding one coordinate of a gradient.</summary>
    public const long OfCopy = 4;

    // What the SDGM map adds to a batch for each coordinate.
    private const long OfCoordinate = 20;

    // What it adds to any batch.
    private const long OfSweep = 50;

    // The sweeps of the latents' Cholesky factor, for each product.
    private const long OfProduct = 4;

    // The evaluations of a Newton iteration beside those of its Hessian.
    private const double OtherEvaluations = 6;

    // A profile's iterations, and each one's evaluations beside those for the globals.
    private const double IterationsOfProfile = 12;
    private const double EvaluationsOfProfileStep = 16;

    // A Newton iteration's work on each entry of L, which grows by one for every so many globals.
    private const double OfEntry = 8;
    private const double GlobalsPerOperation = 16;

    public static long OfBatch(PosteriorStructure structure) => structure.ModelOperations + OfMap(structure.Pattern);

    public static long OfBatch(PosteriorStructure structure, Gaussian start) =>
        structure.ModelOperations + OfMap(start.Precision.Pattern) + (start.Completion?.Entries ?? 0);

    public static double OfNewtonIteration(PosteriorStructure structure, HessianScheme hessian)
    {
        SparsePattern pattern = structure.Pattern;
        double ofModel = (hessian.Cost + OtherEvaluations) * (structure.ModelOperations + 1);
        return ofModel + pattern.Entries * (pattern.Globals / GlobalsPerOperation + OfEntry);
    }

    /// <summary>A gradient, and a step of each coordinate.</summary>
    public static long OfBatchWithNoMap(PosteriorStructure structure) =>
        structure.ModelOperations + OfCoordinate * structure.Pattern.Dimension + OfSweep;

    /// <summary>Newton's iterations in a profile, each with a Hessian and a search along a line.</summary>
    public static double BatchesOfProfile(SparsePattern pattern) =>
        IterationsOfProfile * (pattern.Globals + EvaluationsOfProfileStep);

    public static long OfLatentGradient(PosteriorStructure structure) =>
        structure.ModelOperations + OfCopy * structure.Pattern.Dimension;

    public static long OfLaplaceBatch(PosteriorStructure structure, LaplaceDesign design) =>
        design.GradientsOfBatch * (OfLatentGradient(structure) + 2 * design.Latents.Space.Cost)
        + OfProduct * design.Latents.Pattern.CostOfFactor
        + OfMap(design.Pattern);

    private static long OfMap(SparsePattern pattern) => OfCoordinate * pattern.Dimension + pattern.Entries + OfSweep;
}
