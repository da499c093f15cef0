namespace Sdgm.Inference.Plan;

/// <summary>
/// The one budget, and each step's share of it. Work is counted in operations of the model, of a few nanoseconds each,
/// and never in seconds, so that a seed fixes the result on any machine.
/// </summary>
/// <param name="Work">What a run may spend on exact draws: about a minute.</param>
internal sealed record Budget(double Work = 2e10)
{
    /// <summary>All the rounds of a sample after its first.</summary>
    public double OfSample => 5 * Work;

    /// <summary>A second fit, under the Laplace map.</summary>
    public double OfLaplaceFit => Work;

    /// <summary>All the Newton iterations of one start.</summary>
    public double OfStart => Work / 4;

    /// <summary>Chains that try to cross from one mode to another.</summary>
    public double OfCrossing => Work / 10;

    /// <summary>The chains that check a fit.</summary>
    public double OfCheck => Work * 3 / 40;

    /// <summary>Waiting for a drift to end, when it gains no ELBO.</summary>
    public double OfPatience => Work / 40;

    /// <summary>The draws that measure the ELBO.</summary>
    public double OfWeights => Work / 80;

    /// <summary>One search for other modes, beyond the least that any model gets.</summary>
    public double OfModeSearch => Unnoticed / 4;

    /// <summary>Work that takes less time than starting the process, and so is spent for any gain at all.</summary>
    public double Unnoticed => Work / 1000;
}
