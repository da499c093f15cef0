using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>A fit with its draws and verdict, and the chains that gave the verdict, if any did.</summary>
internal sealed record Assessed(Fitted Fit, Posterior Posterior, SamplerCheck? Check);

/// <summary>Draws from a fit, and judges it.</summary>
/// <param name="instances">Give the outputs.</param>
/// <param name="structure">Names the coordinates.</param>
/// <param name="options">Those of the run.</param>
/// <param name="known">What is wrong whatever the fit.</param>
/// <param name="clock">Takes the times.</param>
internal sealed class Assessor(
    PerThread<CompiledModel> instances,
    PosteriorStructure structure,
    InferenceOptions options,
    Judgement known,
    StageClock clock
)
{
    /// <summary>The verdict compares quantiles, so it needs this many draws however few were asked for.</summary>
    public const int FewestDrawsToJudge = 1000;

    // A second fit whose ELBO is lower than the first's by this much is not worth a verdict.
    private const double ClearlyWorse = 1;

    // With more, it is worth trying to mend a fit before drawing exactly.
    private const int MostCoordinatesForCheapDraws = 5000;

    public Assessed Assess(Fitted fit)
    {
        var check = new CheckingRun(ModelsOf(fit), fit, options);
        if (options.Refines && fit.First.Dimension > MostCoordinatesForCheapDraws && CanBeChecked(fit))
            clock.Time("verdict", check.RecentreFit);

        var collector = new DrawCollector(ModelsOf(fit), options.Draws, options);
        return Assess(fit, Weigh(fit, collector), collector, check);
    }

    /// <summary>By the verdict and, where that is the same, by the ELBO.</summary>
    public Assessed BetterOf(Assessed first, Fitted other)
    {
        var collector = new DrawCollector(ModelsOf(other), options.Draws, options);
        ImportanceWeights weights = Measure(other, collector);
        double gain = weights.Elbo - first.Posterior.Weights.Elbo;
        bool isSound = CanBeChecked(other) && weights.UnusableShare < 1;
        if (!isSound || gain < -ClearlyWorse)
            return first;

        Assessed second = Assess(other, weights, collector, new(ModelsOf(other), other, options));
        int order = second.Posterior.Judgement.Grade.CompareTo(first.Posterior.Judgement.Grade);
        return order < 0 || (order == 0 && !(gain < 0)) ? second : first;
    }

    /// <summary>The draws that measure the ELBO are offered to the collector.</summary>
    public ImportanceWeights Weigh(Fitted fit, DrawCollector? collector)
    {
        ImportanceWeights weights = Measure(fit, collector);
        return weights.UnusableShare == 1 ? throw NoDensity(fit.Optimisation) : weights;
    }

    public Posterior PosteriorOf(
        Fitted fit,
        ImportanceWeights weights,
        DrawTable draws,
        Summary[] summaries,
        Judgement judgement
    ) => new(structure, options, fit.First, fit.Optimisation, weights, draws, summaries, judgement, clock);

    public InferenceException NoDensity(Optimisation optimisation)
    {
        if (optimisation is { Ending: Ending.RanAway, DriftingCoordinate: { } coordinate })
            return new(
                $"the posterior looks improper: {structure.NameOf(coordinate)} drifted to where the model has "
                    + "no density; give it a proper prior"
            );

        return new(
            "the fit found no region where the model has a density; "
                + "check the parameters' bounds, or give a start with --init"
        );
    }

    private static bool CanBeChecked(Fitted fit) => fit.Optimisation.Ending is not (Ending.Cancelled or Ending.RanAway);

    private Workers<CompiledModel> ModelsOf(Fitted fit) => fit.Approximations.With((_, worker) => instances[worker]);

    private ImportanceWeights Measure(Fitted fit, DrawCollector? collector) =>
        clock.Time("elbo", () => ImportanceWeights.Measure(fit.Approximations, fit.CostOfBatch, options, collector));

    private Assessed Assess(Fitted fit, ImportanceWeights weights, DrawCollector collector, CheckingRun chains)
    {
        Judgement judgement = known.Copy();
        judgement.OfOptimisation(fit.Optimisation, isFinal: true);
        Workers<CompiledModel> models = ModelsOf(fit);
        judgement.OfWeights(weights, fit.Optimisation, models.First.LastRejection ?? models.All[^1].LastRejection);

        DrawTable draws = clock.Time("draws", () => collector.Complete(fit.Approximations));
        Summary[] summaries = clock.Time("summaries", () => Summary.Of(draws, areChains: false, options.Threads));
        SamplerCheck? check = null;
        if (CanBeChecked(fit))
        {
            check = clock.Time("verdict", () => chains.CompareWith(EnoughToJudge(fit, new(draws, summaries))));
            judgement.OfCheck(check);
        }

        judgement.OfDraws(draws);
        Posterior posterior = PosteriorOf(fit, weights, draws, summaries, judgement) with
        {
            LogModel = collector.LogModel,
            LogFit = collector.LogFit,
            Evidence = check?.Evidence ?? [],
            Converged = fit.Optimisation.Ending == Ending.Converged,
        };
        return new(fit, posterior, check);
    }

    private Sample EnoughToJudge(Fitted fit, Sample wanted)
    {
        if (wanted.Draws.Count >= FewestDrawsToJudge)
            return wanted;
        DrawTable draws = new DrawCollector(ModelsOf(fit), FewestDrawsToJudge, options).Complete(fit.Approximations);
        return new(draws, Summary.Of(draws, areChains: false, options.Threads));
    }
}
