using System.Diagnostics;
using System.Globalization;
using Sdgm.Results.Verdicts;

namespace Sdgm.Output.Wording;

/// <summary>Words each finding as one sentence: what was found and, for a fault, what to do.</summary>
/// <param name="advice">Names commands and settings for the reader.</param>
/// <param name="placeOf">Gives the file and line for a line of the program.</param>
internal sealed class Sentences(Advice advice, Func<int, string> placeOf)
{
    private const string RunAgain = "run it again to the end";
    private const string Check = "A short run of exact MCMC";

    // Past this log ratio of widths, a percentage says little.
    private const double FarOffWidth = 1.5;

    public string Of(Finding finding) =>
        (OfPosterior(finding) ?? OfFit(finding) ?? OfCheck(finding) ?? OfChains(finding))
        ?? throw new UnreachableException($"the finding '{finding.Kind}' has no sentence");

    private static string Fixed(double value, int decimals) =>
        value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

    private static string Percent(double share) =>
        share.ToString("P0", CultureInfo.InvariantCulture).Replace(" %", "%", StringComparison.Ordinal);

    private static string Listed(IReadOnlyList<string> names) =>
        names.Count == 1 ? names[0] : $"{string.Join(", ", names.SkipLast(1))} and {names[^1]}";

    private static string Subject(Finding finding) =>
        finding.Combination switch
        {
            null => finding.Variable!,
            CombinationKind.Total => $"the total of {finding.Variable}",
            CombinationKind.Halves => $"the contrast between the two halves of {finding.Variable}",
            CombinationKind.Neighbours => $"the contrast between neighbouring elements of {finding.Variable}",
            CombinationKind.RandomSigns => $"a random contrast of {finding.Variable}",
            _ => $"a combination of parameters (chiefly {finding.Variable})",
        };

    private static string Describe(Mismatch found)
    {
        string name = found.IsTypical ? $"a typical element of {found.Variable}" : Subject(found);
        double size = Math.Abs(found.Error);
        bool fallsShort = found.Error < 0;
        string shift = $"about {Fixed(size, 1)} sd too {(fallsShort ? "low" : "high")}";
        double relativeError = Math.Abs(Math.Exp(found.Error) - 1);
        string amount = size > FarOffWidth ? "far" : $"about {Percent(relativeError)}";
        return found.Statistic switch
        {
            Statistic.Median when found.IsTypical => $"median of {name} about {Fixed(size, 1)} sd off",
            Statistic.Median => $"median of {name} {shift}",
            Statistic.Mean => $"mean of {name} {shift}",
            Statistic.Width => $"90% interval of {name} {amount} too {(fallsShort ? "narrow" : "wide")}",
            _ => $"sd of {name} {amount} too {(fallsShort ? "small" : "large")}",
        };
    }

    private string Describe(Rejection rejection) => $"{placeOf(rejection.Line)}: {rejection.Message}";

    private string LastAt(Rejection? rejection) => rejection is null ? "" : $" (last at {Describe(rejection)})";

    private string? OfPosterior(Finding finding) =>
        finding switch
        {
            SeparateModes => $"The posterior has separate modes, which differ in {finding.Variable}, "
                + "and the draws cover only one; tighten the priors to rule out those that make no sense, "
                + $"or choose a mode with {advice.Init}.",
            SymmetricModes { Symmetry: SymmetryKind.Sign } found =>
                $"Changing the sign of {Listed(found.Changed)} leaves the "
                    + "posterior as it is, so it has mirrored modes, and the draws cover only one; fix the sign, "
                    + $"for instance by declaring {found.Variable} with lower=0, "
                    + $"or choose a mode with {advice.Init}.",
            SymmetricModes found =>
                $"Swapping two labels in {Listed(found.Changed)} leaves the posterior as it is, so it has "
                    + "a mode for each order of the labels, and the draws cover only one; fix the order, "
                    + $"for instance with an ordered vector, or choose a mode with {advice.Init}.",
            UnvisitedRegion found => $"The posterior has a further region or peak in {found.Variable}, and only "
                + $"{Percent(found.Share)} of the draws lie there; {advice.RunSampler} with more {advice.Draws}, "
                + $"or choose a mode with {advice.Init}.",
            Improper => $"The posterior looks improper: {finding.Variable} grows without bound; "
                + "give it a proper prior, or check that the data can identify it.",
            FailedOutputs found => $"In {found.Failed} of {found.Draws} draws a check failed, which leaves NaN in the "
                + $"outputs from the first unfinished one on (first at {Describe(found.First)}).",
            ThinnedVariables found =>
                $"To save memory, the quantiles of {string.Join(", ", found.Names)} come from a subset of the draws.",
            BudgetSpent found => $"Good exact draws would take more than the work that {advice.Run} allows itself. "
                + $"{advice.Sampler} goes further, "
                + $"and needs at least {Fixed(double.MaxNumber(found.TimesTheWork, 2), 0)} times as long.",
            _ => null,
        };

    private string? OfFit(Finding finding) =>
        finding switch
        {
            FitInterrupted found =>
                $"The fit was interrupted after {found.Iterations} iterations, before it converged; {RunAgain}.",
            UnstableFit => $"The fit did not converge, because even short steps made it worse; {advice.TrySampling}.",
            NotConverged found => $"The fit had not converged at the cap of {found.Iterations} iterations"
                + (found.Variable is null ? "" : $", with {found.Variable} still drifting")
                + $"; raise {advice.Iterations} and, if the drift goes on, look for an improper posterior.",
            NoDensity found => $"{Percent(found.Share)} of the approximation lies where the model has no density"
                + $"{LastAt(found.Last)}, and those draws were left out; "
                + $"declare the parameters' bounds, or {advice.TrySampling}.",
            UnusableDraws found => $"{found.Unusable} of {found.Draws} draws had no finite density or gradient "
                + $"during the fit, and were left out{LastAt(found.Last)}.",
            HeavyTails found => "The posterior has heavier tails than the fit "
                + $"(Pareto k-hat is {Fixed(found.Khat, 2)}); {advice.TrySampling}.",
            _ => null,
        };

    private string? OfCheck(Finding finding) =>
        finding switch
        {
            FitAgrees => $"{Check} agrees with every mean, sd, median and 90% interval of the fit, "
                + "and with its totals and contrasts, so use it as it is.",
            NotChecked => $"The fit could not be checked against exact MCMC; {advice.TrySampling}.",
            Mismatch found => $"{Check} finds the {Describe(found)}; {advice.TrySampling}.",
            TooLittleEvidence =>
                $"{Check} found no clear error, but was too short to rule one out; {advice.TrySampling}.",
            NarrowRegion found => "The posterior has a narrow region that the fit may miss: "
                + $"{Percent(found.DivergentShare)} of exact MCMC's trajectories diverged; {advice.TrySampling}.",
            _ => null,
        };

    private string? OfChains(Finding finding) =>
        finding switch
        {
            ChainsAgree => "The chains agree and none diverged, so the draws can be used as exact.",
            SamplingInterrupted found => $"Sampling was interrupted after {found.Draws} draws; {RunAgain}.",
            Divergences found => $"{found.Divergent} of {found.Draws} draws followed a divergent trajectory, "
                + "so a narrow part of the posterior may be missed; "
                + "declare any bound that the density has, or try firmer priors on the scales.",
            TooFewDraws => $"There are too few distinct draws to judge the chains; raise {advice.Draws}.",
            HighRhat found => $"The chains disagree on {found.Variable} (R-hat is {Fixed(found.Rhat, 3)}); "
                + $"{advice.RunSampler} with more {advice.Draws} and, if they still disagree, look for separate modes.",
            MissedRegion found =>
                $"The draws miss part of the posterior: other chains spent {Percent(found.Share)} of their "
                    + $"time {(found.IsUpper ? "above the 95%" : "below the 5%")} quantile of {found.Variable}; "
                    + "reparametrise the model, so that it has no narrow, curved ridge.",
            LowEss { Combination: not null } found =>
                $"There are only {Fixed(found.Ess, 0)} effective draws of {Subject(found)}; "
                    + $"{advice.RunSampler} with more {advice.Draws}.",
            LowEss found => $"{found.Variable} has only {Fixed(found.Ess, 0)} effective draws; "
                + $"{advice.RunSampler} with more {advice.Draws}.",
            _ => null,
        };
}
