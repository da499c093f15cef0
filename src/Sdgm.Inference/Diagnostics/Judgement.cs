using System.Globalization;
using Sdgm.Runtime;

namespace Sdgm.Inference;

internal enum Grade
{
    Good,
    Approximate,
    Poor,
}

/// <summary>Collects what is wrong with a result. The worst fault gives the grade and its one sentence; all give warnings.</summary>
internal sealed class Judgement(CompiledModel model, Func<Rejection, string> describe)
{
    private const string TrySampling = "run 'sdgmc sample' for exact draws";
    private const int LargestModelForKhat = 10,
        FewestEffectiveDraws = 400;

    private readonly List<Flaw> faults = [];
    private readonly List<string> notes = [];
    private string praise = "";

    public Grade Grade => faults.Count == 0 ? Grade.Good : faults[0].Grade;

    public string Sentence => faults.Count == 0 ? praise : Sentences().First();

    public IReadOnlyList<string> Warnings => [.. Sentences(), .. notes];

    public void Note(string warning) => notes.Add(warning);

    public void OfStart(Start start)
    {
        if (start.RivalCoordinate is { } rival)
            Fault(
                Grade.Poor,
                $"The posterior has separate modes, which differ in {Coordinate(rival)}, and the draws cover only one",
                "identify the model, for instance with an ordered vector, or choose a mode with --init"
            );
    }

    /// <summary>The sampler mends a fit that has not converged, but nothing mends an improper posterior.</summary>
    public void OfOptimisation(Optimisation optimisation, bool isFinal)
    {
        string moving = optimisation.RestlessCoordinate is { } restless ? Coordinate(restless) : "";
        if (optimisation.Ending == Ending.RanAway)
            Fault(
                Grade.Poor,
                $"The posterior looks improper: {moving} grows without bound",
                "give it a proper prior, or check that the data can identify it"
            );
        if (!isFinal)
            return;
        if (optimisation.Ending == Ending.Cancelled)
            Fault(
                Grade.Poor,
                $"The fit was interrupted after {optimisation.Iterations} iterations, before it converged",
                "run it again to the end"
            );
        if (optimisation.Ending == Ending.ReachedCap)
            Fault(
                Grade.Poor,
                $"The fit had not converged at the cap of {optimisation.Iterations} iterations{(moving == "" ? "" : $", with {moving} still drifting")}",
                "raise --iterations and, if the drift goes on, look for an improper posterior"
            );
    }

    public void OfWeights(ImportanceWeights weights, Optimisation optimisation, Rejection? rejection)
    {
        string cause = rejection is null ? "" : $" (last at {describe(rejection)})";
        if (weights.UnusableShare > 0.01)
            Fault(
                weights.UnusableShare > 0.5 ? Grade.Poor : Grade.Approximate,
                $"{weights.UnusableShare:P0} of the approximation lies where the model has no density{cause}, and those draws were left out",
                $"declare the parameters' bounds, or {TrySampling}"
            );
        else if (optimisation.UnusableDraws > 0)
            Note(
                Text(
                    $"{optimisation.UnusableDraws} of {optimisation.Iterations * (long)Lanes.Count} draws had no finite density or gradient during the fit, and were left out{cause}."
                )
            );

        // With many parameters the weights are wild however good each marginal is, so there k-hat only qualifies the evidence.
        if (!weights.AreReliable && model.Dimension <= LargestModelForKhat && weights.LogWeightSpread > 0.5)
            Fault(
                Grade.Approximate,
                $"The posterior has heavier tails than the fit (Pareto k-hat is {weights.Khat:F2})",
                TrySampling
            );
    }

    public void OfCheck(SamplerCheck? check)
    {
        if (check is null)
        {
            Fault(Grade.Poor, $"The fit could not be checked against exact MCMC", TrySampling);
            return;
        }

        Discrepancy? worst = check.Worst;
        praise = "A short run of exact MCMC agrees with every median and 90% interval of the fit, so use it as it is.";
        if (worst?.Excess > SamplerCheck.GoodError && (check.IsPrecise || worst.StandsOut))
        {
            string name = VariableLayout.ElementName(model.Outputs, worst.Output),
                gap = worst.IsWidth
                    ? $"90% interval of {name} {(worst.Size > 1.5 ? "far" : Text($"about {Math.Abs(Math.Exp(worst.Error) - 1):P0}"))} too {(worst.Error < 0 ? "narrow" : "wide")}"
                    : Text($"median of {name} about {worst.Size:F1} sd too {(worst.Error < 0 ? "low" : "high")}");
            Fault(
                worst.Excess > SamplerCheck.PoorError ? Grade.Poor : Grade.Approximate,
                $"A short run of exact MCMC finds the {gap}",
                TrySampling
            );
        }
        else if (!check.IsPrecise)
        {
            Fault(
                Grade.Approximate,
                $"A short run of exact MCMC found no clear error, but was too short to rule one out",
                TrySampling
            );
        }

        if (check.DivergentShare > 0.02)
            Fault(
                Grade.Approximate,
                $"The posterior has a narrow region that the fit may miss: {check.DivergentShare:P0} of exact MCMC's trajectories diverged",
                TrySampling
            );
    }

    public void OfChains(Summary[] summaries, int draws, int divergences, bool wasInterrupted)
    {
        var mixing = model
            .Outputs.Where(variable => variable.Kind <= VariableKind.TransformedParameter)
            .SelectMany(variable => Enumerable.Range(variable.Offset, variable.Length))
            .Where(output => summaries[output].Mixing is { Rhat: > 0 })
            .Select(output => (Name: output, Value: summaries[output].Mixing!))
            .ToList();
        string Name(int output) => VariableLayout.ElementName(model.Outputs, output);
        praise = "The chains agree and none diverged, so the draws can be used as exact.";
        if (wasInterrupted)
            Fault(Grade.Poor, $"Sampling was interrupted after {draws} draws", "run it again to the end");
        if (divergences > 0)
            Fault(
                divergences > 0.02 * draws ? Grade.Poor : Grade.Approximate,
                $"{divergences} of {draws} draws followed a divergent trajectory, so a narrow part of the posterior may be missed",
                "try a non-centred form or firmer priors"
            );
        if (mixing.Count == 0)
        {
            if (model.Dimension > 0)
                Fault(Grade.Poor, $"There are too few distinct draws to judge the chains", "raise --draws");
            return;
        }

        // The largest of many R-hats passes 1.01 by chance when each rests on few effective draws.
        (int disputed, Mixing apart) = mixing.MaxBy(each => each.Value.Rhat);
        (int scarce, Mixing slow) = mixing.MinBy(each => double.MinNumber(each.Value.BulkEss, each.Value.TailEss));
        double ess = double.MinNumber(slow.BulkEss, slow.TailEss);
        if (apart.Rhat > Math.Min(1.05, 1.01 + 20 / ess))
            Fault(
                apart.Rhat > 1.05 ? Grade.Poor : Grade.Approximate,
                $"The chains disagree on {Name(disputed)} (R-hat is {apart.Rhat:F3})",
                "raise --draws, or reparameterise the model"
            );
        if (ess < FewestEffectiveDraws)
            Fault(Grade.Approximate, $"{Name(scarce)} has only {ess:F0} effective draws", "raise --draws");
    }

    public void OfDraws(DrawTable table)
    {
        if (table.FirstRejection is { } rejection)
            Note(
                Text(
                    $"In {table.Rejected} of {table.Count} draws a check failed, which leaves the later outputs NaN (first at {describe(rejection)})."
                )
            );
        string[] thinned =
        [
            .. table
                .Variables.Where(variable => variable.Length > 0 && !table.KeepsEveryDraw(variable.Offset))
                .Select(variable => variable.Name),
        ];
        if (thinned.Length > 0)
            Note($"To save memory, the quantiles of {string.Join(", ", thinned)} come from a subset of the draws.");
    }

    private static string Text(FormattableString text) =>
        text.ToString(CultureInfo.InvariantCulture).Replace(" %", "%", StringComparison.Ordinal);

    private IEnumerable<string> Sentences() => faults.Select(fault => fault.Sentence);

    private string Coordinate(int coordinate) => VariableLayout.ElementName(model.Parameters, coordinate);

    // The worst come first.
    private void Fault(Grade grade, FormattableString finding, string advice) =>
        faults.Insert(
            faults.FindLastIndex(fault => fault.Grade >= grade) + 1,
            new(grade, $"{Text(finding)}; {advice}.")
        );

    private sealed record Flaw(Grade Grade, string Sentence);
}
