using Sdgm.Results.Fits;
using Sdgm.Results.Verdicts;
using static Sdgm.Inference.Verdict.PosteriorVerdict;

namespace Sdgm.Inference.Verdict;

/// <summary>The verdict on an approximation: a function of its measurements alone.</summary>
internal static class FitVerdict
{
    // A smaller share of the fit with no density moves no quantile that is reported.
    private const double NotableUnusableShare = 0.01;
    private const double PoorUnusableShare = 0.5;

    // With more parameters the weights are wild however good each marginal is, so k-hat says nothing of the fit.
    private const int MaxDimensionForKhat = 10;

    // Log weights that vary less than this are nearly equal, whatever the shape of their tail.
    private const double NotableLogWeightSd = 0.5;

    public static List<Finding> Of(FitMeasurements fit, ModelLayout layout)
    {
        List<Finding> found = [.. OfOptimisation(fit.Optimisation, layout), .. OfWeights(fit, layout)];
        if (fit.Optimisation.Ending is not (Ending.Cancelled or Ending.RanAway))
            found.AddRange(fit.Check is null ? [new NotChecked()] : OfCheck(fit.Check, layout));

        // A fault that the chains have shown says more.
        if (found.TrueForAll(finding => finding.Grade == Grade.Good))
            found.AddRange(OfVisits(fit.Visits, layout));
        if (found.TrueForAll(finding => finding.Grade == Grade.Good))
            found.Insert(0, new FitAgrees());
        return found;
    }

    private static IEnumerable<Finding> OfOptimisation(Optimisation optimisation, ModelLayout layout)
    {
        string? drifting = optimisation.DriftingCoordinate is { } coordinate ? layout.CoordinateName(coordinate) : null;
        return optimisation.Ending switch
        {
            Ending.Cancelled => [new FitInterrupted(optimisation.Iterations)],
            Ending.Unstable => [new UnstableFit()],
            Ending.ReachedCap => [new NotConverged(optimisation.Iterations) { Variable = drifting }],
            _ => OfPropriety(optimisation, layout),
        };
    }

    private static IEnumerable<Finding> OfWeights(FitMeasurements fit, ModelLayout layout)
    {
        (Optimisation optimisation, ImportanceWeights weights, Rejection? rejection, _) = fit;
        double unusable = weights.UnusableShare;
        if (unusable > NotableUnusableShare)
            yield return new NoDensity(unusable, rejection, PoorIf(unusable > PoorUnusableShare));
        else if (optimisation.UnusableDraws > 0)
            yield return new UnusableDraws(
                optimisation.UnusableDraws,
                (long)optimisation.Iterations * Lanes.Count,
                rejection
            );

        bool isKhatTelling = layout.Dimension <= MaxDimensionForKhat && weights.LogWeightSd > NotableLogWeightSd;
        if (isKhatTelling && !weights.AreReliable)
            yield return new HeavyTails(weights.Khat);
    }

    private static IEnumerable<Finding> OfCheck(CheckResult check, ModelLayout layout)
    {
        List<Discrepancy> clear = check.Found.FindAll(each =>
            each.Excess > CheckResult.GoodError && (check.IsPrecise || each.StandsOut)
        );
        if (clear.Count > 0)
        {
            Grade grade = PoorIf(clear.Exists(each => each.Excess > CheckResult.PoorError));
            yield return Named(MostTelling(clear, check.Found, layout), grade, layout);
        }
        else if (!check.IsPrecise)
        {
            yield return new TooLittleEvidence(check.MixesSlowly);
        }

        if (check.DivergentShare > HighDivergentShare)
            yield return new NarrowRegion(check.DivergentShare);
    }

    /// <summary>An error in any other output comes from the parameters, so one of those is named if it shows.</summary>
    private static Discrepancy MostTelling(List<Discrepancy> clear, List<Discrepancy> all, ModelLayout layout)
    {
        int parameters = layout.ParameterOutputs;
        bool Shows(Discrepancy each) =>
            each.Combination is null && each.Output < parameters && each.Excess > CheckResult.GoodError / 2;
        Discrepancy worst = clear.MaxBy(each => each.Excess)!;
        return worst.Combination is not null ? worst : all.Where(Shows).MaxBy(each => each.Excess) ?? worst;
    }

    private static Mismatch Named(Discrepancy discrepancy, Grade grade, ModelLayout layout)
    {
        if (discrepancy.Combination is { } sum)
            return new(discrepancy.Statistic, discrepancy.Error, grade)
            {
                Variable = sum.Variable,
                Combination = sum.Kind,
            };

        string element = layout.OutputName(discrepancy.Output);
        return new(discrepancy.Statistic, discrepancy.Error, grade)
        {
            Variable = discrepancy.IsPooled ? element.Split('[')[0] : element,
            IsTypical = discrepancy.IsPooled,
        };
    }
}
