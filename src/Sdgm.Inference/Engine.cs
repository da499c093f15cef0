using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Inference could not proceed.</summary>
internal sealed class InferenceException(string message) : Exception(message);

/// <summary>The stages of a run and of a sample, top to bottom.</summary>
internal sealed class Engine : IDisposable
{
    // The verdict compares quantiles, so it needs this many draws of the fit however few were asked for.
    private const int FewestDrawsToJudge = 1000;
    private const int MostWarmUpWindows = 14;

    // In model operations. Below this, handing over a batch costs about as much as it saves.
    private const long CostForTwoWorkers = 150_000;

    private readonly SecondThread? second;
    private readonly Crew<CompiledModel> models;
    private readonly CompiledModel model;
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
        (this.model, this.structure, this.options, this.judgement, this.clock) = (
            model,
            structure,
            options,
            judgement,
            clock
        );
        costOfBatch = structure.ModelOperations + 20L * model.Dimension + structure.Pattern.Entries + 50;
        int workers = costOfBatch < CostForTwoWorkers ? 1 : 2;
        Footprint.CheckMemory(model, structure.Pattern, options, workers);
        CompiledModel[] instances = workers == 1 ? [model] : [model, bindAnother()];
        second = workers > 1 && options.Threads > 1 ? new() : null;
        models = new(instances, second);
    }

    public void Dispose() => second?.Dispose();

    public Posterior Run()
    {
        var collector = new DrawCollector(models, options.Draws, options);
        (Crew<Approximation> crew, Optimisation optimisation, ImportanceWeights weights) = Fit(collector);
        judgement.OfWeights(weights, optimisation, model.LastRejection ?? models.Members[^1].LastRejection);
        DrawTable draws = clock.Time("draws", () => collector.Complete(crew));
        Summary[] summaries = clock.Time("summaries", () => Summary.Of(draws, areChains: false, options.Threads));
        if (optimisation.Ending is Ending.Converged or Ending.ReachedCap)
        {
            judgement.OfCheck(
                clock.Time("verdict", () =>
                    SamplerCheck.Run(
                        models,
                        crew,
                        draws.Count >= FewestDrawsToJudge
                            ? summaries
                            : Summary.Of(
                                new DrawCollector(models, FewestDrawsToJudge, options).Complete(crew),
                                areChains: false,
                                options.Threads
                            ),
                        costOfBatch,
                        options
                    )
                )
            );
        }

        judgement.OfDraws(draws);
        return new(structure, options, crew.Lead, optimisation, weights, draws, summaries, judgement, clock)
        {
            LogDensities = collector.LogDensities,
            Converged = optimisation.Ending == Ending.Converged,
        };
    }

    public Posterior Sample()
    {
        (Crew<Approximation> crew, Optimisation optimisation, ImportanceWeights weights) = Fit(collector: null);
        var sampler = new Sampler(crew.Lead, new(options.Seed, RandomPurpose.Sampler), options.Cancellation);
        if (!sampler.Chains.HasStarted)
            throw NoDensity(optimisation);
        clock.Time("warm_up", () =>
        {
            // Rare trouble shows only in a long warm-up, which a small model can afford.
            sampler.WarmUp(
                (int)Math.Min(1e5 / costOfBatch, MostWarmUpWindows / 2),
                optimisation.Ending == Ending.RanAway ? 1 : MostWarmUpWindows,
                done => options.Progress?.Invoke("warming up", done)
            );
            return sampler;
        });

        var draws = new DrawTable(model, ((options.Draws - 1) / Lanes.Count + 1) * Lanes.Count);
        Sampling sampling = clock.Time("sampling", () => Collect(sampler, draws));
        Summary[] summaries = clock.Time("summaries", () => Summary.Of(draws, areChains: true, options.Threads));
        judgement.OfChains(summaries, draws.Count, sampling.Divergences, wasInterrupted: draws.Count < draws.Capacity);
        judgement.OfDraws(draws);
        return new(structure, options, crew.Lead, optimisation, weights, draws, summaries, judgement, clock)
        {
            Sampling = sampling,
            Converged = judgement.Grade != Grade.Poor,
        };
    }

    /// <summary>The fit is the result if there is a collector, which is then offered the draws that measure the ELBO.</summary>
    private (Crew<Approximation>, Optimisation, ImportanceWeights) Fit(DrawCollector? collector)
    {
        options.Progress?.Invoke("starting", 0);
        Start start = clock.Time("start", () =>
            new Initialiser(models, structure, options.Seed).Find(options.InitialPoint, options.Cancellation)
        );
        var q = new Approximation(model, options.Family, start.Gaussian);
        Crew<Approximation> crew = models.With((member, number) => number == 0 ? q : new Approximation(member, q));
        Optimisation optimisation = clock.Time("optimise", new Optimiser(crew, options, costOfBatch).Run);
        ImportanceWeights weights = clock.Time("elbo", () =>
            ImportanceWeights.Measure(crew, costOfBatch, options, collector)
        );
        judgement.OfOptimisation(optimisation, isFinal: collector is not null);
        judgement.OfStart(start);
        return weights.UnusableShare == 1 ? throw NoDensity(optimisation) : (crew, optimisation, weights);
    }

    private InferenceException NoDensity(Optimisation optimisation) =>
        new(
            optimisation is { Ending: Ending.RanAway, RestlessCoordinate: { } coordinate }
                ? $"the posterior looks improper: {structure.NameOf(coordinate)} drifted to where the model has no density; give it a proper prior"
                : "the fit found no region where the model has a density; check the parameters' bounds, or give a start with --init"
        );

    private Sampling Collect(Sampler sampler, DrawTable draws)
    {
        List<Transition> transitions = [];
        var outputs = new OutputBatch(model, new(options.Seed, RandomPurpose.GeneratedQuantities));
        do
        {
            // A kept draw reports any divergence, and all the leapfrogs, since the one before.
            Transition transition = sampler.Advance();
            for (int skipped = 1; skipped < sampler.Thinning; skipped++)
            {
                Transition next = sampler.Advance();
                transition = next with
                {
                    Diverged = next.Diverged | transition.Diverged,
                    Leapfrogs = next.Leapfrogs + transition.Leapfrogs,
                };
            }

            transitions.Add(transition);
            draws.Add(outputs.At(sampler.Chains.Theta));
            options.Progress?.Invoke("sampling", draws.Count / (double)draws.Capacity);
        } while (draws.Count < draws.Capacity && !options.Cancellation.IsCancellationRequested);

        return new(
            transitions,
            sampler.StepSize,
            sampler.Thinning,
            sampler.WarmUpTransitions,
            sampler.Chains.Leapfrogs,
            sampler.Chains.Spreads
        );
    }
}
