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
internal sealed class Assessor(Job job)
{
    // A second fit whose ELBO is lower than the first's by this much is not worth a check.
    private const double ClearlyWorse = 1;

    /// <summary>One that has not yet run.</summary>
    public FitCheck CheckOf(Fitted fit)
    {
        int groups = fit.Approximations.Count;
        ChainOptions ofChains = job.Tuning.ForChains(fit.CostOfBatch) with { Groups = groups };

        // A second set of chains must not repeat the first.
        Chains StartChains(int earlierSets) =>
            new(fit.Copies, ofChains, job.Context with { Seed = job.Context.Seed + earlierSets });
        CheckOptions options = job.Tuning.ForCheck(fit.CostOfBatch, job.Models[0].OutputCount);
        return new(job.Models, groups, StartChains, options, job.Context);
    }

    /// <summary>The known findings are those that hold whatever the fit.</summary>
    public Assessed Assess(Fitted fit, FitCheck check, Findings known)
    {
        DrawCollector collector = CollectorOf(fit, job.Options.Draws);
        return Assess(fit, Weigh(fit, collector), collector, check, known);
    }

    /// <summary>By the grade and, where that is the same, by the ELBO.</summary>
    public Assessed BetterOf(Assessed first, Fitted other, Findings known)
    {
        DrawCollector collector = CollectorOf(other, job.Options.Draws);
        ImportanceWeights weights = Measure(other, collector);
        double gain = weights.Elbo - first.Posterior.Weights.Elbo;
        if (!other.IsSound || !(weights.UnusableShare < 1) || gain < -ClearlyWorse)
            return first;

        Assessed second = Assess(other, weights, collector, CheckOf(other), known);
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

    private DrawCollector CollectorOf(Fitted fit, int draws) => new(ModelsOf(fit), draws, job.TableLimits, job.Context);

    private ImportanceWeights Measure(Fitted fit, DrawCollector? collector) =>
        job.Step(StepKind.Weigh, () =>
            Weighing.Measure(fit.Approximations, job.Tuning.AffordableWeights(fit.CostOfBatch), collector, job.Context)
        );

    private SummarisedDraws Draw(Fitted fit, DrawCollector collector) =>
        job.Summarise(job.Step(StepKind.Draw, () => collector.Complete(fit.Approximations)), areChains: false);

    private Assessed Assess(
        Fitted fit,
        ImportanceWeights weights,
        DrawCollector collector,
        FitCheck check,
        Findings known
    )
    {
        Workers<CompiledModel> models = ModelsOf(fit);
        Rejection? rejection = models.First.LastRejection ?? models.All[^1].LastRejection;
        SummarisedDraws sample = Draw(fit, collector);
        CheckResult? result = fit.IsSound ? Compare(fit, sample, check) : null;

        Findings findings = known
            .With(FitVerdict.Of(new(fit.Optimisation, weights, rejection, result), job.Layout))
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

    private CheckResult? Compare(Fitted fit, SummarisedDraws wanted, FitCheck check)
    {
        bool areEnough = wanted.Draws.Count >= Tuning.MinDrawsToJudge;
        SummarisedDraws judged = areEnough ? wanted : Draw(fit, CollectorOf(fit, Tuning.MinDrawsToJudge));
        return job.Step(StepKind.Check, () => check.CompareWith(judged));
    }
}
