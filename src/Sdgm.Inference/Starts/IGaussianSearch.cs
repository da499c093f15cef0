using Sdgm.Inference.Algebra;

namespace Sdgm.Inference.Starts;

/// <summary>A way to climb from one Gaussian to the best one near it.</summary>
internal interface IGaussianSearch
{
    /// <summary>A <paramref name="pinned"/> position stays where it starts, with next to no sd.</summary>
    Gaussian Run(Gaussian first, int maxIterations, int? pinned, CancellationToken cancellation);

    /// <summary>A Gaussian moved to another mean, and scored there.</summary>
    Gaussian Moved(Gaussian gaussian, double[] mean);
}
