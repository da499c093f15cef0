using Sdgm.Results.Fits;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Transports;

/// <summary>An approximation that has been optimised.</summary>
/// <param name="Copies">One for each thread. They share their parameters.</param>
/// <param name="Approximations">The copies of the workers.</param>
/// <param name="Optimisation">How it went.</param>
/// <param name="CostOfBatch">In operations of the model.</param>
internal sealed record Fitted(
    PerThread<Approximation> Copies,
    Workers<Approximation> Approximations,
    Optimisation Optimisation,
    long CostOfBatch
)
{
    public Approximation First => Approximations.First;

    /// <summary>Whether it is fit to start chains from.</summary>
    public bool IsSound => Optimisation.Ending is not (Ending.Cancelled or Ending.RanAway);
}
