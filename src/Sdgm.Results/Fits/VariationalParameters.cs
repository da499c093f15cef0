using Sdgm.Structure;

namespace Sdgm.Results.Fits;

/// <summary>One array of a fitted map, under its name in docs/method.md.</summary>
internal sealed record NamedArray(string Name, ReadOnlyMemory<double> Values);

/// <summary>The numbers that define a fitted approximation.</summary>
/// <param name="Pattern">Of its L.</param>
/// <param name="ConditioningGlobals">How many of the last globals its scales depend on.</param>
/// <param name="Latents">The coordinates that the Laplace map standardises, if it is used.</param>
/// <param name="LatentDirections">How many directions among them it standardises.</param>
/// <param name="Origin">Where the map's zero lies.</param>
/// <param name="FirstSheared">The first position that the shear moves.</param>
/// <param name="Arrays">The shear, and then the free parameters.</param>
internal sealed record VariationalParameters(
    SparsePattern Pattern,
    int ConditioningGlobals,
    int[] Latents,
    int LatentDirections,
    double[] Origin,
    int FirstSheared,
    IReadOnlyList<NamedArray> Arrays
)
{
    /// <summary>How many entries the completion's factor has below its diagonal.</summary>
    public int CompletionEntries { get; init; }

    /// <summary>How many directions the completion scales.</summary>
    public int CompletionDirections { get; init; }
}
