using Sdgm.Inference.Mcmc;
using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;

namespace Sdgm.Inference.Plan;

/// <summary>Takes a run on to exact draws, by extending the chains that checked its fit.</summary>
/// <param name="job">The run.</param>
/// <param name="maps">Those that the chains may move in.</param>
/// <param name="known">What is wrong whatever the draws, and the modes that they must visit.</param>
internal sealed class Refinement(Job job, Maps maps, OtherModes known)
{
    public const string Stage = "refining";

    // The shortest warm-up.
    private const int MinWarmUpTransitions = 100;

    /// <summary>Exact draws in place of the fit's, if they can be had within the budget and are the better.</summary>
    public Posterior Of(Assessed assessed)
    {
        Posterior fitted = assessed.Posterior;
        Chains chains = job.Step(StepKind.Check, assessed.Check.Start);
        if (!chains.HasStarted)
            return fitted;

        int draws = Math.Max(job.Options.Draws, Tuning.MinDrawsToJudge);
        double budget = job.Tuning.Budget.Work;
        double workOfFit = assessed.Fit.Optimisation.Iterations * (double)assessed.Fit.CostOfBatch;
        double minWork = (MinWarmUpTransitions + DrawTable.BatchesFor(draws)) * chains.WorkOfTransition;
        if (minWork > budget)
            return OverBudget(fitted, minWork / (workOfFit + chains.Work));

        RunContext refining = job.Context with { Progress = (_, share) => job.Context.Progress?.Invoke(Stage, share) };
        var choice = new MapChoice(chains, maps, assessed.Fit, refining);
        var drawing = new ExactDrawing(job, choice, known, new(draws, budget, refining));
        drawing.WarmUp();
        ExactDraws? exact = drawing.IsFirstRoundWorthwhile ? drawing.DrawUntilGood() : null;

        Grade ofExact = exact?.Findings.Grade ?? Grade.Poor;
        bool isBetter = ofExact <= fitted.Findings.Grade && ofExact < Grade.Poor;
        Posterior result = isBetter ? Presented(exact!, fitted) : fitted;
        bool fallsShort = result.Findings.Grade > known.Findings.Grade && !job.Context.IsCancelled;
        return fallsShort ? OverBudget(result, 1 + drawing.WorkStillNeeded / (workOfFit + choice.Work)) : result;
    }

    private static Posterior OverBudget(Posterior result, double timesTheWork) =>
        result with
        {
            Findings = result.Findings.With([new BudgetSpent(timesTheWork)]),
        };

    /// <summary>Exact draws in the form of a fit's.</summary>
    private Posterior Presented(ExactDraws exact, Posterior fitted)
    {
        DrawTable draws = exact.Sample.Draws;
        draws.KeepFirst(job.Options.Draws);
        IReadOnlyList<Transition> transitions = exact.Sampling.Transitions;
        double[] logDensities = Loops.Numbers(draws.Count, i =>
            transitions[i / Lanes.Count].LogDensity[i % Lanes.Count]
        );

        // Exact draws all have the same importance weight.
        return fitted with
        {
            Draws = draws,
            Summaries = job.Summarise(draws, areChains: false).Summaries,
            Findings = exact.Findings,
            LogModel = logDensities,
            LogFit = logDensities,
            IsExact = true,
            Transitions = transitions,
            CheckDraws = [],
            Converged = true,
        };
    }
}
