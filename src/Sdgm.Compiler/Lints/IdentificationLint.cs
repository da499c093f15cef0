namespace Sdgm.Compiler.Lints;

/// <summary>Finds parameters that the data see only in a product or a sum, with nothing to tell them apart.</summary>
internal sealed class IdentificationLint(ProgramGraph graph, Reaches reaches, Findings findings)
{
    private readonly Dictionary<Variable, List<Use>> uses = graph.Parameters.ToDictionary(each => each, Views.UsesOf);

    // A term that is written by hand may be the prior of anything in it.
    private readonly Dependence inOtherPriors = Dependence.Of(
        graph
            .Terms.Where(term => term.Density is null && !term.Dependence.Has(Inputs.DataContainer))
            .Select(term => term.Value)
            .Concat(graph.Terms.Select(term => term.Density?.Operands[0]).OfType<Node>())
    );

    public void Run()
    {
        Dictionary<Node, Variable> flatSummands = [];
        foreach (Variable parameter in graph.Parameters.Where(parameter => parameter.IsFree))
        {
            CheckSignOfScale(parameter);
            if (inOtherPriors.Has(parameter))
                continue;

            CheckNoiseWithoutPrior(parameter);
            if (uses[parameter] is not [{ Consumer: { } consumer } use] || !Algebra.IsSum(consumer))
                continue;
            Node sum = Algebra.Outermost(consumer, Algebra.IsSum);
            if (!flatSummands.TryAdd(sum, parameter))
                findings.OnlyTheirSum(use.View, flatSummands[sum], parameter);
        }
    }

    private static bool IsOfCorrelations(Use use) =>
        use.Consumer is { Name: "quad_form_diag" or "diag_pre_multiply" } call
        && call.Operands.Any(each =>
            Views.Of(each)?.Parameter.Declaration!.Kind.Name is "corr_matrix" or "cholesky_factor_corr"
        );

    private List<Use> UsesBesidePriors(Variable parameter) => uses[parameter].FindAll(use => !use.IsOutcome);

    /// <summary>Whether a parameter is used, and only ever multiplied by something that passes a test.</summary>
    private bool IsOnlyMultipliedBy(Variable parameter, Func<Node, bool> test) =>
        UsesBesidePriors(parameter) is [_, ..] all && all.TrueForAll(use => Algebra.OtherFactors(use).Any(test));

    /// <summary>Whether every prior of a parameter is the same for a value and its negative.</summary>
    private bool HasEvenPriors(Variable parameter) =>
        uses[parameter]
            .Where(use => use.IsOutcome)
            .All(use =>
                use.Consumer! switch
                {
                    { Title: "std_normal" } => true,
                    { Title: "normal" or "cauchy" or "logistic" or "double_exponential" } prior => IsZero(
                        prior.Operands[1]
                    ),
                    { Title: "student_t" } prior => IsZero(prior.Operands[2]),
                    _ => false,
                }
            );

    private bool IsZero(Node node) => reaches.Of(node).Constant == 0;

    /// <summary>In <c>tau * z</c> with z centred on zero, the signs of both can flip together.</summary>
    private void CheckSignOfScale(Variable scale)
    {
        bool IsNoise(Node factor) =>
            Views.Of(factor)?.Parameter is { IsFree: true, IsScalar: false } noise
            && noise != scale
            && uses[noise].Exists(use => use.IsOutcome)
            && HasEvenPriors(noise)
            && IsOnlyMultipliedBy(noise, other => Views.Of(other)?.Parameter == scale);

        if (UsesBesidePriors(scale) is not [var first, ..] all || !HasEvenPriors(scale))
            return;

        // Of two containers that are indexed alike, neither is plainly the scale.
        bool isSingle = scale.IsScalar || all.TrueForAll(use => use.View is Selection { Operands: [Read, Number] });
        if (all.TrueForAll(IsOfCorrelations))
            findings.ScaleWithoutBound(first.View, scale, "scales a correlation matrix");
        else if (isSingle && IsOnlyMultipliedBy(scale, IsNoise))
            findings.ScaleWithoutBound(first.View, scale, "only scales an effect that is centred on zero");
    }

    /// <summary>In <c>tau * z</c>, only the prior of z gives tau a meaning.</summary>
    private void CheckNoiseWithoutPrior(Variable noise)
    {
        Variable? found = null;
        bool IsScale(Node factor)
        {
            Node inner = factor is Application { Name: "exp" or "sqrt" } ? factor.Operands[0] : factor;
            if (Views.Of(inner)?.Parameter is not { } scale || reaches.Of(factor).Min is not 0)
                return false;

            found = scale;
            return inner == factor
                ? IsOnlyMultipliedBy(scale, other => other.Dependence.HasParameters)
                : UsesBesidePriors(scale).Count == 1;
        }

        if (!noise.IsScalar && IsOnlyMultipliedBy(noise, IsScale))
            findings.NoiseWithoutPrior(noise, found!);
    }
}
