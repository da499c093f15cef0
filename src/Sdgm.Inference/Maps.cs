using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>The maps of one run or sample. Those after the first are made only if they are asked for.</summary>
internal sealed class Maps(PerThread<CompiledModel> models, Fitter fitter, Fitted plain, InferenceOptions options)
{
    // The batches that a fit and its verdict usually take, and the work that a second fit may cost.
    private const double BatchesOfFit = 1500;
    private const double BudgetOfSecondFit = 2e10;

    // The leapfrogs of a warm-up and its draws: in a map that is nearly right, and in no map at all.
    private const double LeapfrogsInGoodMap = 2000;
    private const double LeapfrogsInNoMap = 30_000;

    private readonly Lazy<ConditionalPlan?> plan = new(() =>
        fitter.PlanConditional(plain, BudgetOfSecondFit / BatchesOfFit)
    );
    private Fitted? conditional;
    private bool hasTriedConditional;

    public Fitted Plain { get; } = plain;

    /// <summary>Null if there is no such fit to be had.</summary>
    public Fitted? Conditional
    {
        get
        {
            if (!hasTriedConditional && plan.Value is { } possible)
                conditional = fitter.Conditional(possible);
            hasTriedConditional = true;
            return conditional;
        }
    }

    public Sampler SamplerFor(Fitted fit) => new(fit.Copies, fit.CostOfBatch, options);

    /// <summary>In the order in which they are worth trying.</summary>
    public IEnumerable<Alternative> AlternativesTo(Fitted used)
    {
        if (used != Plain)
        {
            yield return new(LeapfrogsInGoodMap * Plain.CostOfBatch, () => SamplerFor(Plain));
        }
        else if (plan.Value is { } possible)
        {
            double batches = LeapfrogsInGoodMap + (hasTriedConditional ? 0 : BatchesOfFit);
            yield return new(batches * possible.CostOfBatch, () => Conditional is { } fit ? SamplerFor(fit) : null);
        }

        yield return new(LeapfrogsInNoMap * Plain.CostOfBatch, () =>
            new(NoMap().OnEach(models), Plain.CostOfBatch, options)
        );
    }

    /// <summary>The model's own coordinates, each with the fit's centre and its spread given all the others.</summary>
    private Approximation NoMap()
    {
        int[] order = Plain.First.Map.Pattern.Order;
        double[] centres = Marginals.Of(Plain.First, options.Seed).Centres;
        var precision = new SparseSymmetric(new SparsePattern(order, new int[order.Length + 1], rows: []));
        for (int j = 0; j < order.Length; j++)
            precision.Diagonal[j] = Math.Pow(Plain.First.ConditionalSpreads[j], -2);
        return new(
            models[0],
            Family.Gaussian,
            new(Loops.Numbers(order.Length, j => centres[order[j]]), precision, Elbo: 0)
        );
    }
}
