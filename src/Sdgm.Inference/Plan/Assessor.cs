using Sdgm.Inference.Mcmc;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Verdict;
using Sdgm.Results;
using Sdgm.Results.Draws;
using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Plan;

/// <summary>A fit with its draws and findings, and the check that they rest on.</summary>
internal sealed record Assessed(Fitted Fit, Posterior Posterior, FitCheck Check)
{
    public Findings Findings => Posterior.Findings;
}

/// <summary>The steps that draw from a fit and measure it for the verdict. None of them changes the fit.</summary>
internal sealed class Assessor(Job job, OtherModes others)
{
    // A second fit whose ELBO is lower than the first's by this much is not worth a check.
    private const double ClearlyWorse = 1;

    /// <summary>One that has not yet run.</summary>
    public FitCheck CheckOf(Fitted fit, int earlierChecks = 0)
    {
        int groups = fit.Approximations.Count;
        ChainOptions ofChains = job.Tuning.ForChains(fit.CostOfBatch) with { Groups = groups };

        // A second set of chains must not repeat the first.
        RunContext context = job.Context with { Seed = job.Context.Seed + earlierChecks };
        CheckOptions options = job.Tuning.ForCheck(fit.CostOfBatch, job.Models[0].OutputCount);
        return new(
            job.Models,
            groups,
            () => new(fit.Copies, ofChains, context),
            () => job.DirectionsOf(fit.First),
            options,
            context
        );
    }

    public Assessed Assess(Fitted fit, FitCheck check)
    {
        DrawCollector collector = CollectorOf(fit, job.Options.Draws);
        return Assess(fit, Weigh(fit, collector), collector, check);
    }

    /// <summary>By the grade and, where that is the same, by the ELBO.</summary>
    public Assessed BetterOf(Assessed first, Fitted other)
    {
        DrawCollector collector = CollectorOf(other, job.Options.Draws);
        ImportanceWeights weights = Measure(other, collector);
        double gain = weights.Elbo - first.Posterior.Weights.Elbo;
        if (!other.IsSound || !(weights.UnusableShare < 1) || gain < -ClearlyWorse)
            return first;

        Assessed second = Assess(other, weights, collector, CheckOf(other));
        int order = second.Findings.Grade.CompareTo(first.Findings.Grade);
        return order < 0 || (order == 0 && !(gain < 0)) ? second : first;
    }

    /// <summary>The draws that measure the ELBO are offered to the collector.</summary>
    public ImportanceWeights Weigh(Fitted fit, DrawCollector? collector)
    {
        ImportanceWeights weights = Measure(fit, collector);
        return weights.UnusableShare == 1 ? throw NoDensity(fit.Optimisation) : weights;
    }

    public Posterior PosteriorOf(Fitted fit, ImportanceWeights weights, SummarisedDraws sample, Findings findings)
    {
        InferenceOptions options = job.Options;
        var settings = new RunSettings(
            options.Family.Name,
            job.Context.Seed,
            options.MaxIterations,
            options.KeepsAllDraws
        );
        VariationalParameters parameters = FittedParameters.Of(fit.First);
        return new(
            job.Structure,
            settings,
            parameters,
            fit.Optimisation,
            weights,
            sample.Draws,
            sample.Summaries,
            findings
        );
    }

    public InferenceException NoDensity(Optimisation optimisation)
    {
        if (optimisation is { Ending: Ending.RanAway, DriftingCoordinate: { } coordinate })
            return new(
                $"the posterior looks improper: {job.Structure.NameOf(coordinate)} drifted to where the model has "
                    + "no density; give it a proper prior"
            );
        return new("the fit found no region where the model has a density; check the parameters' bounds")
        {
            StartMayHelp = true,
        };
    }

    private Workers<CompiledModel> ModelsOf(Fitted fit) => job.Models.First(fit.Approximations.Count);

    private DrawCollector CollectorOf(Fitted fit, int draws) =>
        new(ModelsOf(fit), draws, job.TableLimits, others.Reachable, job.Context);

    private ImportanceWeights Measure(Fitted fit, DrawCollector? collector) =>
        job.Step(StepKind.Weigh, () =>
            Weighing.Measure(fit.Approximations, job.Tuning.AffordableWeights(fit.CostOfBatch), collector, job.Context)
        );

    private SummarisedDraws Draw(Fitted fit, DrawCollector collector) =>
        job.Summarise(job.Step(StepKind.Draw, () => collector.Complete(fit.Approximations)), areChains: false);

    private Assessed Assess(Fitted fit, ImportanceWeights weights, DrawCollector collector, FitCheck check)
    {
        Workers<CompiledModel> models = ModelsOf(fit);
        Rejection? rejection = models.First.LastRejection ?? models.All[^1].LastRejection;
        SummarisedDraws sample = Draw(fit, collector);

        // The verdict compares quantiles, so it may need more draws than were asked for.
        bool areEnough = sample.Draws.Count >= Tuning.MinDrawsToJudge || !fit.IsSound;
        DrawCollector ofJudged = areEnough ? collector : CollectorOf(fit, Tuning.MinDrawsToJudge);
        SummarisedDraws judged = areEnough ? sample : Draw(fit, ofJudged);
        List<RivalVisits> visits = ofJudged.Sides.Visits();
        CheckResult? result = fit.IsSound
            ? job.Step(StepKind.Check, () => check.CompareWith(judged, ofJudged.Combinations))
            : null;

        var measured = new FitMeasurements(fit.Optimisation, weights, rejection, result) { Visits = visits };
        Findings findings = others
            .Findings.With(FitVerdict.Of(measured, job.Layout))
            .With(PosteriorVerdict.OfTable(sample.Draws));
        Posterior posterior = PosteriorOf(fit, weights, sample, findings) with
        {
            LogModel = collector.LogModel,
            LogFit = collector.LogFit,
            CheckDraws = result is { LooksGood: false } ? check.DrawsOfWorst(result) : [],
            Converged = fit.Optimisation.Ending == Ending.Converged,
        };
        return new(fit, posterior, check);
    }
}
