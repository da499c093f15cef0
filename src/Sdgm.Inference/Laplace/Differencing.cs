namespace Sdgm.Inference.Laplace;

/// <summary>
/// How derivatives in the latents are taken from the model's gradients. Those of the Hessian are central differences,
/// since the error of a one-sided one grows without bound down the neck of a funnel.
/// </summary>
/// <param name="Step">In conditional sds.</param>
internal sealed record Differencing(double Step)
{
    /// <summary>For any smooth density. It magnifies the gradient's rounding error about ten thousand times.</summary>
    public static readonly Differencing Narrow = new(Step: 0.01);

    /// <summary>Exact only for conditionally normal latents, but it magnifies nothing.</summary>
    public static readonly Differencing Wide = new(Step: 1);
}
