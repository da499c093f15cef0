using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>Takes a run on to exact draws, which it then presents as it would the fit's.</summary>
internal sealed class Refinement(
    PerThread<CompiledModel> models,
    Judgement known,
    InferenceOptions options,
    double budget
)
{
    public const string Stage = "refining";

    // The shortest warm-up.
    private const int FewestWarmUpTransitions = 100;

    public Posterior Of(Assessed assessed, Sampler sampler, Maps maps)
    {
        Posterior fitted = assessed.Posterior;
        int draws = DrawTable.BatchesFor(Math.Max(options.Draws, Assessor.FewestDrawsToJudge)) * Lanes.Count;
        double workOfFit = assessed.Fit.Optimisation.Iterations * (double)assessed.Fit.CostOfBatch;
        double leastWork = (FewestWarmUpTransitions + draws / Lanes.Count) * sampler.WorkOfTransition;
        if (leastWork > budget)
        {
            fitted.Judgement.OfBudget(leastWork / (workOfFit + sampler.Work));
            return fitted;
        }

        InferenceOptions refining = options with { Progress = (_, share) => options.Progress?.Invoke(Stage, share) };
        using var choice = new SamplerChoice(sampler, maps.AlternativesTo(assessed.Fit), refining);
        var run = new ExactRun(models, choice, known, refining, new StageClock());
        ExactDraws? exact = run.Run(draws, budget, mustDraw: false, mayThin: true);

        Grade ofFit = fitted.Judgement.Grade;
        bool isBetter = exact is not null && exact.Judgement.Grade <= ofFit && exact.Judgement.Grade < Grade.Poor;
        Posterior result = isBetter ? Presented(exact!, fitted) : fitted;
        if (result.Judgement.Grade > known.Grade && !options.Cancellation.IsCancellationRequested)
            result.Judgement.OfBudget(1 + run.WorkStillNeeded / (workOfFit + choice.Work));
        return result;
    }

    private Posterior Presented(ExactDraws exact, Posterior fitted)
    {
        DrawTable draws = exact.Draws;
        draws.KeepFirst(options.Draws);
        IReadOnlyList<Transition> transitions = exact.Sampling.Transitions;
        double[] logDensities = Loops.Numbers(draws.Count, i =>
            transitions[i / Lanes.Count].LogDensity[i % Lanes.Count]
        );

        // Exact draws all have the same importance weight.
        return fitted with
        {
            Draws = draws,
            Summaries = Summary.Of(draws, areChains: false, options.Threads),
            Judgement = exact.Judgement,
            LogModel = logDensities,
            LogFit = logDensities,
            IsExact = true,
            Transitions = transitions,
            Evidence = [],
            Converged = true,
        };
    }
}
