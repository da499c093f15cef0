namespace Sdgm.Inference.Algebra;

/// <summary>A Gaussian in the order of L, with its factorised precision and its ELBO up to a constant.</summary>
internal sealed record Gaussian(double[] Mean, SparseSymmetric Precision, double Elbo, bool HasConverged = false)
{
    /// <summary>No proper posterior has a mean or an sd this large.</summary>
    public const double Runaway = 1e30;

    /// <summary>
    /// Whether several coordinates have no curvature. Either the posterior is improper, or they have been lost in
    /// rounding, as z is in mu + tau * z when tau is tiny. The ELBO then grows for nothing.
    /// </summary>
    public bool IsFlat { get; init; }

    /// <summary>
    /// If there is one, it turns the deviations that the precision describes into those of the model.
    /// </summary>
    public Completion? Completion { get; init; }

    /// <summary>Estimates the log of the posterior's marginal density at a position's mean, up to a constant.</summary>
    public double MarginalDensity(int position) => Elbo - Math.Log(Precision.MarginalSd(position));

    public double[] MeanInModelOrder() => Precision.Pattern.InModelOrder(Mean);
}
