namespace Sdgm.Compiler.Lints;

/// <summary>Finds values that the declared bounds let out of the range in which they are used.</summary>
internal sealed class BoundsLint(ProgramGraph graph, Reaches reaches, Findings findings)
{
    // Beyond this, the bounds leave a normal prior less than 0.14% of its mass.
    private const double MaxSdsToBounds = 3;

    private readonly Domains domains = new();

    public void Run()
    {
        foreach (Variable parameter in graph.Parameters)
            CheckDeclaration(parameter);

        // A condition on the parameters may be there to keep the argument in range.
        foreach (Application call in graph.Nodes.OfType<Application>())
        {
            if (!call.Context.IsInDensity || call.Context.Control.HasParameters)
                continue;
            foreach (Limit limit in LimitsOf(call))
                Check(call, limit);
        }

        foreach (Term term in graph.Terms.Where(term => term.IsPlain))
            CheckNormalPrior(term.Value);
    }

    private List<Limit> LimitsOf(Application call)
    {
        bool isRoot = call.Name == "pow" && Math.Abs(reaches.Of(call.Operands[1]).Constant % 1) > 0;
        return isRoot ? [new(0, IsLower: true, 0)] : domains.Of(call.Signature);
    }

    private void CheckDeclaration(Variable parameter)
    {
        Reach declared = reaches.Declared(parameter);
        if (declared.Min >= declared.Max)
            findings.EmptyBounds(parameter, declared);
        if (
            parameter.Multiplier is { } multiplier
            && Views.Of(multiplier) is { } view
            && reaches.Of(multiplier).Min < 0
        )
            findings.ScaleWithoutBound(multiplier, view.Parameter, $"is the multiplier of '{parameter.Name}'");
    }

    private void Check(Application call, Limit limit)
    {
        Node argument = call.Operands[limit.Argument];
        Node? other = limit.Other is { } position ? call.Operands[position] : null;
        if (other is not null && other.Dependence.SharesParameters(argument.Dependence))
            return;

        double edge = other is null ? limit.Value : reaches.Of(other).Constant;
        Reach reach = reaches.Of(argument);
        if (!GoesBelow(limit.IsLower ? reach : reach.Negated, limit.IsLower ? edge : -edge, limit.IsStrict))
            return;

        // Both ends go in one message, so that its fix is whole.
        string? EdgeText(bool isLower)
        {
            Limit? side = LimitsOf(call).Find(each => each.Argument == limit.Argument && each.IsLower == isLower);
            return side?.Other is { } at ? findings.Excerpt(call.Operands[at]) : Findings.Show(side?.Value);
        }

        var range = new NeededRange(EdgeText(isLower: true), EdgeText(isLower: false));
        if (Views.Of(argument) is not { } view)
            findings.ValueOutOfRange(call, limit, range, graph.ParametersOf(argument.Dependence));
        else if (call.HasOutcome && limit.Argument == 0)
            findings.OutsideSupport(call, view.Parameter, limit, range);
        else
            findings.ParameterOutOfRange(call, view.Parameter, limit, range);
    }

    /// <summary>Whether a value goes below a lower limit, which is NaN if it is not known.</summary>
    private static bool GoesBelow(Reach reach, double limit, bool isStrict)
    {
        if (double.IsNaN(limit))
            return double.IsNegativeInfinity(reach.Min);
        return reach.Min < limit || (isStrict && reach.Max == limit);
    }

    private void CheckNormalPrior(Node term)
    {
        if (term is not Application { Name: "normal_lpdf", Operands: [var outcome, var location, var scale] } prior)
            return;
        if (Views.Of(outcome) is not { } view)
            return;

        Reach bounds = reaches.Declared(view.Parameter);
        double mean = reaches.Of(location).Constant;
        double sd = reaches.Of(scale).Constant;
        double[] gaps = [bounds.Min - mean, mean - bounds.Max];
        foreach (double gap in gaps.Where(gap => sd > 0 && gap > MaxSdsToBounds * sd))
            findings.PriorBeyondBounds(prior, view.Parameter, gap / sd);
    }
}
