using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Inference could not proceed.</summary>
internal sealed class InferenceException(string message) : Exception(message);

/// <summary>The stages of a run and of a sample, top to bottom. Costs are counted in operations of the model.</summary>
internal sealed class Engine : IDisposable
{
    // The verdict compares quantiles, so it needs this many draws of the fit however few were asked for.
    private const int FewestDrawsToJudge = 1000;

    // Rare trouble shows only in a long warm-up, which a small model can afford.
    private const int MostWarmUpWindows = 14;
    private const double BudgetForWarmUpWindows = 1e5;

    // What the map adds to a batch, for each coordinate and in all.
    private const long CostOfCoordinate = 20;
    private const long FixedCostOfBatch = 50;

    // Below this, handing over a batch costs about as much as it saves.
    private const long CostForTwoWorkers = 150_000;

    private readonly SecondThread? second;
    private readonly Workers<CompiledModel> models;
    private readonly PosteriorStructure structure;
    private readonly InferenceOptions options;
    private readonly Judgement judgement;
    private readonly StageClock clock;
    private readonly long costOfBatch;

    /// <summary>A large model needs a second instance, bound to the same data.</summary>
    public Engine(
        CompiledModel model,
        Func<CompiledModel> bindAnother,
        PosteriorStructure structure,
        InferenceOptions options,
        Judgement judgement,
        StageClock clock
    )
    {
        this.structure = structure;
        this.options = options;
        this.judgement = judgement;
        this.clock = clock;

        long costOfMap = CostOfCoordinate * model.Dimension + structure.Pattern.Entries + FixedCostOfBatch;
        costOfBatch = structure.ModelOperations + costOfMap;
        int workers = costOfBatch < CostForTwoWorkers ? 1 : 2;
        MemoryCheck.BeforeFitting(model, structure.Pattern, options, workers);

        CompiledModel[] instances = workers == 1 ? [model] : [model, bindAnother()];
        second = workers > 1 && options.Threads > 1 ? new() : null;
        models = new(instances, second);
    }

    public void Dispose() => second?.Dispose();

    public Posterior Run()
    {
        var collector = new DrawCollector(models, options.Draws, options);
        Fitted fit = Fit(collector);
        Rejection? rejection = models.First.LastRejection ?? models.All[^1].LastRejection;
        judgement.OfWeights(fit.Weights, fit.Optimisation, rejection);

        DrawTable draws = clock.Time("draws", () => collector.Complete(fit.Approximations));
        Summary[] summaries = Summarise(draws, areChains: false);
        if (fit.Optimisation.Ending is Ending.Converged or Ending.ReachedCap)
            judgement.OfCheck(clock.Time("verdict", () => CheckBySampling(fit, draws.Count, summaries)));

        judgement.OfDraws(draws);
        return PosteriorOf(fit, draws, summaries) with
        {
            LogModel = collector.LogModel,
            LogFit = collector.LogFit,
            Converged = fit.Optimisation.Ending == Ending.Converged,
        };
    }

    public Posterior Sample()
    {
        Fitted fit = Fit(collector: null);
        var sampler = new Sampler(
            fit.Approximations.First,
            new(options.Seed, RandomPurpose.Sampler),
            options.Cancellation
        );
        if (!sampler.Chains.HasStarted)
            throw NoDensity(fit.Optimisation);

        int fewestWindows = (int)Math.Min(BudgetForWarmUpWindows / costOfBatch, MostWarmUpWindows / 2);
        int mostWindows = fit.Optimisation.Ending == Ending.RanAway ? 1 : MostWarmUpWindows;
        clock.Time("warm_up", () =>
            sampler.WarmUp(fewestWindows, mostWindows, done => options.Progress?.Invoke("warming up", done))
        );

        var draws = new DrawTable(models.First, DrawTable.BatchesFor(options.Draws) * Lanes.Count);
        Sampling sampling = clock.Time("sampling", () => Collect(sampler, draws));
        Summary[] summaries = Summarise(draws, areChains: true);
        judgement.OfChains(summaries, draws.Count, sampling.Divergences, wasInterrupted: draws.Count < draws.Capacity);
        judgement.OfDraws(draws);
        return PosteriorOf(fit, draws, summaries) with
        {
            Sampling = sampling,
            Converged = judgement.Grade != Grade.Poor,
        };
    }

    /// <summary>With a collector the fit is the result, and the draws that measure its ELBO are offered.</summary>
    private Fitted Fit(DrawCollector? collector)
    {
        options.Progress?.Invoke("starting", 0);
        Start start = clock.Time("start", () =>
            new Initialiser(models, structure, options.Seed).Find(options.InitialPoint, options.Cancellation)
        );

        var first = new Approximation(models.First, options.Family, start.Gaussian);
        Workers<Approximation> approximations = models.With(
            (model, number) => number == 0 ? first : new Approximation(model, first)
        );
        Optimisation optimisation = clock.Time("optimise", new Optimiser(approximations, options, costOfBatch).Run);
        ImportanceWeights weights = clock.Time("elbo", () =>
            ImportanceWeights.Measure(approximations, costOfBatch, options, collector)
        );

        judgement.OfOptimisation(optimisation, isFinal: collector is not null);
        judgement.OfStart(start);
        return weights.UnusableShare == 1 ? throw NoDensity(optimisation) : new(approximations, optimisation, weights);
    }

    private Summary[] Summarise(DrawTable draws, bool areChains) =>
        clock.Time("summaries", () => Summary.Of(draws, areChains, options.Threads));

    private SamplerCheck? CheckBySampling(Fitted fit, int draws, Summary[] summaries)
    {
        if (draws < FewestDrawsToJudge)
        {
            DrawTable enough = new DrawCollector(models, FewestDrawsToJudge, options).Complete(fit.Approximations);
            summaries = Summary.Of(enough, areChains: false, options.Threads);
        }

        return CheckingRun.Run(models, fit.Approximations, summaries, costOfBatch, options);
    }

    private Posterior PosteriorOf(Fitted fit, DrawTable draws, Summary[] summaries) =>
        new(
            structure,
            options,
            fit.Approximations.First,
            fit.Optimisation,
            fit.Weights,
            draws,
            summaries,
            judgement,
            clock
        );

    private InferenceException NoDensity(Optimisation optimisation)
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

    private Sampling Collect(Sampler sampler, DrawTable draws)
    {
        List<Transition> transitions = [];
        var outputs = new OutputBatch(models.First, new(options.Seed, RandomPurpose.GeneratedQuantities));
        do
        {
            transitions.Add(sampler.AdvanceToNextDraw());
            draws.Add(outputs.At(sampler.Chains.Theta));
            options.Progress?.Invoke("sampling", draws.Count / (double)draws.Capacity);
        } while (draws.Count < draws.Capacity && !options.Cancellation.IsCancellationRequested);

        HamiltonianChains chains = sampler.Chains;
        return new(
            transitions,
            sampler.StepSize,
            sampler.Thinning,
            sampler.WarmUpTransitions,
            chains.Leapfrogs,
            chains.Spreads
        );
    }

    private sealed record Fitted(
        Workers<Approximation> Approximations,
        Optimisation Optimisation,
        ImportanceWeights Weights
    );
}
