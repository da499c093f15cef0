using Sdgm.Inference.Algebra;
using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;

namespace Sdgm.Inference.Plan;

/// <summary>
/// The plan of a run and of a sample, top to bottom. <see cref="Tuning"/> holds its thresholds, and
/// <see cref="Budget"/> what each step may spend.
/// </summary>
internal sealed class Engine(Job job)
{
    private readonly Fitter fitter = new(job);
    private readonly Assessor assessor = new(job);

    private InferenceOptions Options => job.Options;

    private Tuning Tuning => job.Tuning;

    private bool IsCancelled => job.Context.IsCancelled;

    public Posterior Run()
    {
        (Gaussian start, Findings known) = fitter.FindStart();
        var maps = new Maps(job, fitter, fitter.Fit(start));

        FitCheck check = assessor.CheckOf(maps.Plain);
        if (Options.Refines && Tuning.Recentres(job.Layout.Dimension) && maps.Plain.IsSound)
            Recentre(maps.Plain, check);
        Assessed best = assessor.Assess(maps.Plain, check, known);

        bool wantsBetterFit = Options.Family.HasConditionalScale && best.Findings.BetterFitMayHelp;
        if (wantsBetterFit && !IsCancelled && maps.FitLaplaceMap() is { } second)
            best = assessor.BetterOf(best, second, known);

        bool needsExactDraws = best.Findings.Grade > known.Grade && best.Fit.Optimisation.Ending != Ending.RanAway;
        bool refines = needsExactDraws && Options.Refines && Tuning.Uses(Mechanisms.Refinement) && !IsCancelled;
        Posterior result = refines ? new Refinement(job, maps, known).Of(best) : best.Posterior;
        return result with { Steps = job.Steps };
    }

    public Posterior Sample()
    {
        (Gaussian start, Findings ofModes) = fitter.FindStart();
        Fitted fit = fitter.Fit(start);
        ImportanceWeights weights = assessor.Weigh(fit, collector: null);
        Findings known = ofModes.With(PosteriorVerdict.OfPropriety(fit.Optimisation, job.Layout));

        Chains chains = job.Step(StepKind.WarmUp, () => job.ChainsIn(fit.Copies, fit.CostOfBatch));
        if (!chains.HasStarted)
            throw assessor.NoDensity(fit.Optimisation);
        var choice = new MapChoice(chains, new Maps(job, fitter, fit), fit, job.Context);
        double budget = fit.Optimisation.Ending == Ending.RanAway ? 0 : Tuning.Budget.OfSample;
        var drawing = new ExactDrawing(
            job,
            choice,
            known,
            new(Options.Draws, budget, job.Context) { MayThin = !Options.HasFixedDraws }
        );
        drawing.WarmUp();
        ExactDraws exact = drawing.DrawUntilGood();

        return assessor.PosteriorOf(fit, weights, exact.Sample, exact.Findings) with
        {
            Steps = job.Steps,
            Sampling = exact.Sampling,
            Transitions = exact.Sampling.Transitions,
            IsExact = true,
            Converged = exact.Findings.Grade != Grade.Poor,
        };
    }

    /// <summary>Starts the check, and moves the fit's globals to where its chains find them.</summary>
    private void Recentre(Fitted fit, FitCheck check) => job.Step(StepKind.Recentre, () =>
        {
            var recentring = new Recentring(fit);
            if (check.MeasureGlobals(recentring) && recentring.Apply())
                check.DropChains();
        });
}
