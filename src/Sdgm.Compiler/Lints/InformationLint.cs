using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lints;

/// <summary>Finds parameters that no chain of terms joins to the data.</summary>
internal sealed class InformationLint(ProgramGraph graph, Findings findings)
{
    private readonly List<Term> terms = [.. graph.Terms.Where(term => term.Dependence.HasParameters)];

    private readonly Dependence scaled = Dependence.Of(
        graph.Nodes.Where(node => Algebra.IsProduct(node) && node.Operands.All(each => each.Dependence.HasParameters))
    );

    public void Run()
    {
        Dependence inTerms = terms.Aggregate(default(Dependence), (all, term) => all | term.Dependence);
        Dependence informed = FindInformed();
        if (!informed.HasParameters && graph.Parameters.Count > 0)
            CheckForUnusedData();

        foreach (Variable parameter in graph.Parameters)
        {
            if (informed.Has(parameter))
                WatchElements(parameter);
            else if (!inTerms.Has(parameter) && IsImproperIfFlat(parameter))
                findings.NotInDensity(parameter);
            else if (informed.HasParameters && !IsNoiseOfPrediction(parameter, informed))
                findings.Uninformed(parameter);
        }
    }

    private static bool IsImproperIfFlat(Variable parameter) =>
        parameter.Declaration!.Kind.IsConstrained
            ? parameter.Declaration.Kind.Name
                is "ordered"
                    or "positive_ordered"
                    or "cov_matrix"
                    or "cholesky_factor_cov"
            : parameter.Lower is null || parameter.Upper is null;

    /// <summary>As z is in the output <c>mu + tau * z</c>, where the data inform mu and tau.</summary>
    private static bool IsNoiseOfPrediction(Variable parameter, Dependence informed) =>
        parameter.IsFree
        && parameter
            .Reads.SelectMany(Views.UsesOf)
            .Any(use =>
                use.Consumer is { Context.Block: not BlockKind.Model } operation
                && (Algebra.IsProduct(operation) || Algebra.IsSum(operation))
                && operation.Dependence.SharesParameters(informed)
            );

    private Dependence FindInformed()
    {
        // Bounds tie a parameter to what is in them, as a term does.
        List<Dependence> links = [.. terms.Select(term => term.Dependence)];
        Dependence informed = default;
        foreach (Term term in terms.Where(term => term.IsObserved))
            informed |= term.Dependence;
        foreach (Variable parameter in graph.Parameters)
        {
            links.Add(parameter.Dependence);
            if (Dependence.Of(parameter.Limits).Has(Inputs.DataContainer))
                informed |= parameter.Own;
        }

        bool Joins(Dependence link)
        {
            bool touches = link.SharesParameters(informed);
            if (touches)
                informed |= link;
            return touches;
        }

        // A program may go down its hierarchy or up it, so the passes take turns in direction.
        while (links.RemoveAll(Joins) > 0)
            links.Reverse();
        return informed;
    }

    // A program with no likelihood may be meant to draw from its prior, but then it needs no observations.
    private void CheckForUnusedData()
    {
        if (graph.Variables.LastOrDefault(each => each is { IsData: true, IsScalar: false, Reads: [] }) is { } unused)
            findings.NoLikelihood(unused);
    }

    /// <summary>The trace will show whether the data at hand reach every element.</summary>
    private void WatchElements(Variable parameter)
    {
        // The coordinates of a constrained type are not its elements.
        if (parameter.Declaration!.Kind.IsConstrained)
            return;

        findings.ElementsNotInDensity(parameter, IsImproperIfFlat(parameter));

        // Noise that a scale multiplies is rightly left to its prior, in a group with no rows or a time to come.
        if (parameter.IsScalar || !scaled.Has(parameter))
            findings.ElementsUninformed(parameter);
        PredictorLint.Watch(parameter, findings);
    }
}
