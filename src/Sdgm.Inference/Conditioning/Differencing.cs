namespace Sdgm.Inference;

/// <summary>How derivatives in the latents are taken from the model's gradients.</summary>
/// <param name="Step">For the Hessian, in conditional sds.</param>
/// <param name="Nudge">For the Hessian's own derivative, as a share of that step.</param>
/// <param name="IsCentral">Whether each nudge is taken both ways, which costs half as much again.</param>
internal sealed record Differencing(double Step, double Nudge, bool IsCentral)
{
    /// <summary>
    /// For any smooth density. It magnifies the gradient's rounding error about a hundred million times.
    /// </summary>
    public static readonly Differencing Narrow = new(Step: 0.01, Nudge: 1e-4, IsCentral: false);

    /// <summary>Exact only for conditionally normal latents, but it magnifies nothing.</summary>
    public static readonly Differencing Wide = new(Step: 1, Nudge: 1, IsCentral: true);
}
