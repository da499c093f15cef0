using Sdgm.Inference.Algebra;
using Sdgm.Inference.Laplace;
using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>Another map for the chains, not yet made.</summary>
/// <param name="Work">Roughly what it will take to make it and draw with it.</param>
/// <param name="StartChains">Makes it. Null if it cannot be made.</param>
internal sealed record Alternative(double Work, Func<Chains?> StartChains);

/// <summary>The maps of one run or sample. Each is made once, by the step that first needs it.</summary>
internal sealed class Maps(Job job, Fitter fitter, Fitted plain)
{
    private LaplaceDesign? design;
    private bool hasDesigned;
    private Fitted? laplace;
    private bool hasFittedLaplace;

    /// <summary>The SDGM map of the program's own coordinates.</summary>
    public Fitted Plain { get; } = plain;

    /// <summary>The SDGM map on top of the Laplace map. Null if there is no such fit to be had.</summary>
    public Fitted? FitLaplaceMap()
    {
        if (!hasFittedLaplace && DesignLaplaceMap() is { } possible)
            laplace = fitter.Fit(possible);
        hasFittedLaplace = true;
        return laplace;
    }

    /// <summary>The fitted map that is not in use. Pricing the Laplace map takes the step that designs it.</summary>
    public Alternative? PriceOtherFit(Fitted used)
    {
        if (used != Plain)
            return new(Costs.LeapfrogsInGoodMap * Plain.CostOfBatch, () => ChainsIn(Plain));
        if (DesignLaplaceMap() is not { } possible)
            return null;
        double batches = Costs.LeapfrogsInGoodMap + (hasFittedLaplace ? 0 : Costs.BatchesOfFit);
        return new(batches * Costs.OfLaplaceBatch(job.Structure, possible), () =>
            FitLaplaceMap() is { } fit ? ChainsIn(fit) : null
        );
    }

    public Alternative? PriceNoMap() =>
        job.Tuning.Uses(Mechanisms.SamplingWithNoMap)
            ? new(Costs.LeapfrogsInNoMap * Costs.OfBatchWithNoMap(job.Structure), () => ChainsWithNoMap())
            : null;

    /// <summary>Chains with no map, which start where some others are.</summary>
    public Chains NoMapFrom(Chains others)
    {
        Chains chains = ChainsWithNoMap();
        Approximation map = chains.Map;
        int[] order = map.Map.Pattern.Order;
        for (int group = 0; group < chains.Groups.Count; group++)
        {
            ReadOnlySpan<double> theta = others.Groups.All[group].Theta.Numbers;
            Span<double> noise = map.Sweep.Noise.Numbers;
            for (int i = 0; i < noise.Length; i++)
            {
                (int j, int lane) = Math.DivRem(i, Lanes.Count);
                noise[i] = (theta[order[j] * Lanes.Count + lane] - map.Target.Origin[j]) / map.ConditionalSds[j];
            }

            chains.Groups.MoveToNoise(group);
        }

        return chains;
    }

    private Chains ChainsWithNoMap()
    {
        long cost = Costs.OfBatchWithNoMap(job.Structure);
        return new(Unmapped().OnEach(job.Models), job.Tuning.ForChains(cost) with { HasMap = false }, job.Context);
    }

    private Chains ChainsIn(Fitted fit) => job.ChainsIn(fit.Copies, fit.CostOfBatch);

    private LaplaceDesign? DesignLaplaceMap()
    {
        if (!hasDesigned && job.Tuning.Uses(Mechanisms.LaplaceMap))
            design = fitter.DesignLaplaceMap(Plain);
        hasDesigned = true;
        return design;
    }

    /// <summary>The model's own coordinates, each with the fit's centre and its sd given all the others.</summary>
    private Approximation Unmapped()
    {
        int[] order = Plain.First.Map.Pattern.Order;
        double[] centres = Marginals.Of(Plain.First, job.Context.Seed).Centres;
        var precision = new SparseSymmetric(SparsePattern.Diagonal(order));
        for (int j = 0; j < order.Length; j++)
            precision.Diagonal[j] = Math.Pow(Plain.First.ConditionalSds[j], -2);
        var gaussian = new Gaussian(Loops.Numbers(order.Length, j => centres[order[j]]), precision, Elbo: 0);
        return new(new IdentityTransport(job.Models[0]), Family.Gaussian, gaussian);
    }
}
