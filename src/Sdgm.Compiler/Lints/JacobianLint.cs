namespace Sdgm.Compiler.Lints;

/// <summary>Finds a density of a nonlinear function of parameters, where no term could be its Jacobian.</summary>
internal sealed class JacobianLint(ProgramGraph graph, Findings findings)
{
    // Many values become one, so there is no Jacobian to give. A prior on such a value is a soft constraint.
    private static readonly string[] Reductions =
    [
        "sum",
        "mean",
        "prod",
        "dot_product",
        "dot_self",
        "sd",
        "variance",
        "norm1",
        "norm2",
        "log_sum_exp",
    ];

    private readonly HashSet<Variable> withOwnPrior =
    [
        .. graph
            .Terms.Select(term => term.Density is { } density ? Views.Of(density.Operands[0]) : null)
            .OfType<View>()
            .Where(view => view.IsWhole)
            .Select(view => view.Parameter),
    ];

    public void Run()
    {
        List<Term> adjustments = [.. graph.Terms.Where(MayAdjust)];
        foreach (Term term in graph.Terms.Where(term => term.IsPlain))
        {
            if (term.Density is not { Operands: [var outcome, .. var others] } density || !IsNonlinear(outcome, []))
                continue;

            // A Jacobian holds observations only if the outcome does.
            Dependence changed = outcome.Dependence;
            bool IsJacobian(Term other) =>
                other.Dependence.SharesParameters(changed)
                && (changed.Has(Inputs.DataContainer) || !other.Dependence.Has(Inputs.DataContainer));

            // As in exp(mu) ~ normal(y, sigma), which is a likelihood written the other way round.
            bool isReversed = !changed.Has(Inputs.DataValues) && term.IsObserved && IsMeasurement(outcome, others[0]);
            if (!isReversed && !adjustments.Exists(IsJacobian))
                findings.MissingJacobian(density, graph.ParametersOf(changed));
        }
    }

    // A density with a minus sign may be one: that of the normal is the Jacobian of inv_Phi.
    private static bool MayAdjust(Term term) =>
        !term.Dependence.Has(Inputs.Density) || term is { IsPlain: false, Density: not null, IsObserved: false };

    private bool IsMeasurement(Node outcome, Node location) =>
        !location.Dependence.HasParameters
        && (
            outcome.Dependence.Has(Inputs.DataIndex)
            || graph.ParametersOf(outcome.Dependence).Exists(withOwnPrior.Contains)
        );

    /// <summary>Whether a change of variables to this value surely has a Jacobian that varies.</summary>
    private bool IsNonlinear(Node node, Dictionary<Variable, bool> seen)
    {
        if (!node.Dependence.HasParameters)
            return false;

        bool Nonlinear(Node operand) => IsNonlinear(operand, seen);
        switch (node)
        {
            case Read { Variable: var variable }:
                if (seen.TryAdd(variable, false))
                    seen[variable] = IsNonlinear(variable, seen);
                return seen[variable];
            case Application { Name: "add" or "subtract" }:
                List<Node> summands = Algebra.Summands(node);
                return !summands.Exists(summand => IsPivot(summand, node)) && summands.Exists(Nonlinear);
            case Application { Name: "multiply" or "elt_multiply", Operands: [var left, var right] }:
                bool bothVary = left.Dependence.HasParameters && right.Dependence.HasParameters;
                return bothVary || Nonlinear(left) || Nonlinear(right);
            case Application { Name: "divide" or "elt_divide", Operands: [var dividend, var divisor] }:
                return divisor.Dependence.HasParameters || Nonlinear(dividend);
            case Application { Name: "mdivide_left" or "mdivide_left_tri_low", Operands: [var divisor, var dividend] }:
                return divisor.Dependence.HasParameters || Nonlinear(dividend);
            case Application { Name: "minus" or "plus" or "cumulative_sum" or "reverse" }:
            case Application or Selection when Views.Rearranges(node):
                return Nonlinear(node.Operands[0]);
            case Application call when Reductions.Contains(call.Name):
                return false;
            case Application call when !IsAssembly(call):
                return true;
            default:
                return node.Operands.Any(Nonlinear);
        }
    }

    private bool IsNonlinear(Variable variable, Dictionary<Variable, bool> seen)
    {
        List<Definition> varying = variable.Definitions.FindAll(each => each.Value.Dependence.HasParameters);
        return varying.Count > 0
            && !variable.Definitions.Exists(variable.Accumulates)
            && varying.TrueForAll(definition => IsNonlinear(definition.Value, seen));
    }

    private static bool IsAssembly(Application call) =>
        call.Name.StartsWith("append_", StringComparison.Ordinal)
        || call.Name.StartsWith("rep_", StringComparison.Ordinal)
        || call.Name.StartsWith("to_", StringComparison.Ordinal);

    /// <summary>
    /// Whether the density may be that of this summand, with the others as a shift, whose Jacobian is one. That is so
    /// for the observation in a residual, and for a parameter that has no prior of its own.
    /// </summary>
    private bool IsPivot(Node summand, Node sum)
    {
        if (summand.Type.IsScalar && !sum.Type.IsScalar)
            return false;
        if (!summand.Dependence.HasParameters)
            return summand.Dependence.Has(Inputs.DataValues);
        return Views.Of(summand) is { } view && !withOwnPrior.Contains(view.Parameter);
    }
}
