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

    private InferenceOptions Options => job.Options;

    private Tuning Tuning => job.Tuning;

    private bool IsCancelled => job.Context.IsCancelled;

    public Posterior Run()
    {
        (Gaussian start, OtherModes others) = new ModeFinder(job).Find();
        var assessor = new Assessor(job, others);
        var maps = new Maps(job, fitter, fitter.Fit(start));

        FitCheck check = assessor.CheckOf(maps.Plain);
        if (Options.Refines && Tuning.Recentres(job.Layout.Dimension) && maps.Plain.IsSound)
            check = Recentre(maps.Plain, check, assessor);
        Assessed best = assessor.Assess(maps.Plain, check);

        bool wantsBetterFit = Options.Family.HasConditionalScale && best.Findings.BetterFitMayHelp;
        if (wantsBetterFit && !IsCancelled && maps.FitLaplaceMap() is { } second)
            best = assessor.BetterOf(best, second);

        bool needsExactDraws =
            best.Findings.Grade > others.Findings.Grade && best.Fit.Optimisation.Ending != Ending.RanAway;
        bool refines = needsExactDraws && Options.Refines && Tuning.Uses(Mechanisms.Refinement) && !IsCancelled;
        Posterior result = refines ? new Refinement(job, maps, others).Of(best) : best.Posterior;
        return result with { Steps = job.Steps };
    }

    public Posterior Sample()
    {
        (Gaussian start, OtherModes others) = new ModeFinder(job).Find();
        var assessor = new Assessor(job, others);
        Fitted fit = fitter.Fit(start);
        ImportanceWeights weights = assessor.Weigh(fit, collector: null);
        Findings known = others.Findings.With(PosteriorVerdict.OfPropriety(fit.Optimisation, job.Layout));

        Chains chains = job.Step(StepKind.WarmUp, () => job.ChainsIn(fit.Copies, fit.CostOfBatch));
        if (!chains.HasStarted)
            throw assessor.NoDensity(fit.Optimisation);
        var choice = new MapChoice(chains, new Maps(job, fitter, fit), fit, job.Context);
        double budget = fit.Optimisation.Ending == Ending.RanAway ? 0 : Tuning.Budget.OfSample;
        var drawing = new ExactDrawing(
            job,
            choice,
            others with
            {
                Findings = known,
            },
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

    /// <summary>
    /// Starts the check, and moves the fit's globals to where its chains find them. Returns the check that is to judge
    /// it.
    /// </summary>
    private FitCheck Recentre(Fitted fit, FitCheck check, Assessor assessor) => job.Step(StepKind.Recentre, () =>
        {
            var recentring = new Recentring(fit);

            // Draws that a fit was moved to would agree with it.
            bool hasMoved = check.MeasureGlobals(recentring) && recentring.Apply();
            return hasMoved ? assessor.CheckOf(fit, earlierChecks: 1) : check;
        });
}
