namespace Sdgm.Results.Fits;

/// <summary>What the ratios h / q of fresh draws say about a fit.</summary>
/// <param name="Elbo">Their mean on the log scale, for q confined to its usable draws.</param>
/// <param name="ElboError">Its standard error.</param>
/// <param name="LogEvidence">The log of their mean: the importance-sampling estimate.</param>
/// <param name="Khat">The Pareto shape of their upper tail.</param>
/// <param name="Draws">How many there were.</param>
/// <param name="UnusableShare">The share with no finite density.</param>
internal sealed record ImportanceWeights(
    double Elbo,
    double ElboError,
    double LogEvidence,
    double Khat,
    int Draws,
    double UnusableShare
)
{
    // Past this, no feasible number of draws makes importance sampling reliable.
    private const double LargestKhat = 0.7;

    /// <summary>Whether importance sampling can be trusted with this many draws.</summary>
    public bool AreReliable => Khat < Math.Min(1 - 1 / Math.Log10(Draws), LargestKhat);

    public double LogWeightSd => ElboError * Math.Sqrt(Draws);
}
