using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Inference could not proceed.</summary>
internal sealed class InferenceException(string message) : Exception(message);

/// <summary>The stages of a run and of a sample, top to bottom. Costs are counted in operations of the model.</summary>
internal sealed class Engine : IDisposable
{
    // For the exact draws of a run, and for a sample's rounds after the first. An operation takes a few nanoseconds.
    private const double BudgetOfRun = 2e10;
    private const double BudgetOfSample = 1e11;

    private readonly PerThread<CompiledModel> instances;
    private readonly InferenceOptions options;
    private readonly Judgement judgement;
    private readonly StageClock clock;
    private readonly Fitter fitter;
    private readonly Assessor assessor;

    /// <summary>Each further thread or worker needs another instance, bound to the same data.</summary>
    public Engine(
        CompiledModel model,
        Func<CompiledModel> bindAnother,
        PosteriorStructure structure,
        InferenceOptions options,
        Judgement judgement,
        StageClock clock
    )
    {
        this.options = options;
        this.judgement = judgement;
        this.clock = clock;

        int workers = Fitter.WorkersFor(Fitter.CostOfBatch(structure));
        int affordableThreads = MemoryCheck.BeforeFitting(model, structure.Pattern, options, workers);
        int rangeCount = RowRanges.CountFor(model, structure.ModelOperations);
        int usefulThreads = Sampler.MostGroups * rangeCount;

        var team = new Team(Math.Min(options.Threads, Math.Min(usefulThreads, affordableThreads)));
        var ranges = new RowRanges(rangeCount, team, bindAnother);
        instances = new(team, thread => ranges.Cut(thread == 0 ? model : bindAnother(), thread));
        var models = new Workers<CompiledModel>(Loops.Items(workers, worker => instances[worker]), team);
        fitter = new(instances, models, structure, options, clock);
        assessor = new(instances, structure, options, judgement, clock);
    }

    private bool IsCancelled => options.Cancellation.IsCancellationRequested;

    public void Dispose()
    {
        instances[0].JoinRanges();
        instances.Team.Dispose();
    }

    public Posterior Run()
    {
        var maps = new Maps(instances, fitter, FitPlainly(), options);
        Assessed best = assessor.Assess(maps.Plain);
        bool mayGain = options.Family.HasConditionalScale && best.Posterior.Judgement.BlamesFit;
        if (mayGain && !IsCancelled && maps.Conditional is { } conditional)
            best = assessor.BetterOf(best, conditional);

        Judgement verdict = best.Posterior.Judgement;
        bool needsExactDraws = verdict.Grade > judgement.Grade && best.Fit.Optimisation.Ending != Ending.RanAway;
        return options.Refines && needsExactDraws && !IsCancelled ? Refine(best, maps) : best.Posterior;
    }

    public Posterior Sample()
    {
        var maps = new Maps(instances, fitter, FitPlainly(), options);
        Fitted fit = maps.Plain;
        ImportanceWeights weights = assessor.Weigh(fit, collector: null);
        judgement.OfOptimisation(fit.Optimisation, isFinal: false);
        Sampler sampler = maps.SamplerFor(fit);
        if (!sampler.HasStarted)
            throw assessor.NoDensity(fit.Optimisation);

        using var choice = new SamplerChoice(sampler, maps.AlternativesTo(fit), options);
        double budget = fit.Optimisation.Ending == Ending.RanAway ? 0 : BudgetOfSample;
        int draws = DrawTable.BatchesFor(options.Draws) * Lanes.Count;
        var run = new ExactRun(instances, choice, judgement, options, clock);
        ExactDraws exact = run.Run(draws, budget, mustDraw: true, mayThin: !options.HasFixedDraws)!;
        return assessor.PosteriorOf(fit, weights, exact.Draws, exact.Summaries, exact.Judgement) with
        {
            Sampling = exact.Sampling,
            Transitions = exact.Sampling.Transitions,
            IsExact = true,
            Converged = exact.Judgement.Grade != Grade.Poor,
        };
    }

    private Fitted FitPlainly()
    {
        Start start = fitter.FindStart();
        judgement.OfStart(start);
        return fitter.Plain(start);
    }

    /// <summary>Exact draws in place of the fit's, if they can be had within the budget and are the better.</summary>
    private Posterior Refine(Assessed assessed, Maps maps)
    {
        Posterior fitted = assessed.Posterior;
        Sampler sampler = assessed.Check?.Sampler ?? maps.SamplerFor(assessed.Fit);
        if (!sampler.HasStarted)
            return fitted;

        var refinement = new Refinement(instances, judgement, options, BudgetOfRun);
        return clock.Time("draws", () => refinement.Of(assessed, sampler, maps));
    }
}
