using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Lints;

/// <summary>The ends of the range that a function needs, as text. An open end is null.</summary>
internal sealed record NeededRange(string? Lower, string? Upper)
{
    public string AsBounds =>
        (Lower, Upper) switch
        {
            (_, null) => $"<lower={Lower}>",
            (null, _) => $"<upper={Upper}>",
            _ => $"<lower={Lower}, upper={Upper}>",
        };

    public string InWords(bool isStrict) =>
        (Lower, Upper) switch
        {
            ("0", null) when isStrict => "positive",
            (_, null) => $"at least {Lower}",
            (null, _) => $"at most {Upper}",
            _ => $"between {Lower} and {Upper}",
        };
}

// Bounds, constraints and supports.
internal sealed partial class Findings
{
    // Each takes the linear predictor, and applies the usual link itself.
    private static readonly Dictionary<string, string> FormsWithLink = new()
    {
        ["bernoulli"] = "bernoulli_logit",
        ["binomial"] = "binomial_logit",
        ["poisson"] = "poisson_log",
        ["neg_binomial_2"] = "neg_binomial_2_log",
    };

    public void EmptyBounds(Variable parameter, Reach bounds) =>
        Warn(
            DiagnosticKinds.BoundsDisagree,
            PlaceOf(parameter),
            $"the bounds of '{parameter.Name}' leave it no room: {Show(bounds.Min)} is not below {Show(bounds.Max)}",
            "make the lower bound the smaller, or make a fixed value data",
            BoundsOf(parameter)
        );

    public void OutsideSupport(Application prior, Variable parameter, Limit limit, NeededRange support) =>
        Warn(
            DiagnosticKinds.BoundsDisagree,
            prior.Operands[0].Span,
            $"{Escape(parameter, limit, support)}, outside the support of its "
                + $"{(prior.IsTruncation ? "truncated" : prior.Title)} prior, and a fit cannot follow such an edge",
            $"{HowToBound(prior.Operands[0], parameter, support)}, or give it a prior that covers its bounds",
            BoundsOf(parameter)
        );

    public void PriorBeyondBounds(Application prior, Variable parameter, double sds) =>
        Warn(
            DiagnosticKinds.BoundsDisagree,
            prior.Span,
            $"the bounds of '{parameter.Name}' cut off nearly all of this prior, "
                + $"whose mean is {Show(Math.Round(sds, 1))} sd outside them",
            "change the bounds or the prior, so that they agree",
            BoundsOf(parameter)
        );

    public void ParameterOutOfRange(Application call, Variable parameter, Limit limit, NeededRange range) =>
        Warn(
            DiagnosticKinds.MissingBound,
            call.Operands[limit.Argument].Span,
            $"{Escape(parameter, limit, range)}, but {RoleOf(call, limit)} must be {range.InWords(limit.IsStrict)}",
            HowToBound(call.Operands[limit.Argument], parameter, range),
            BoundsOf(parameter)
        );

    public void ScaleWithoutBound(Node use, Variable scale, string role) =>
        Warn(
            DiagnosticKinds.MissingBound,
            use.Span,
            $"'{scale.Name}' {role}, but has no lower bound of 0, so this scale can be negative",
            $"declare '{scale.Name}' with <lower=0>",
            BoundsOf(scale)
        );

    public void ValueOutOfRange(Application call, Limit limit, NeededRange range, List<Variable> parameters)
    {
        Node value = call.Operands[limit.Argument];
        string need = $"{RoleOf(call, limit)} must be {range.InWords(limit.IsStrict)}";
        if (parameters.Count == 0)
        {
            Warn(DiagnosticKinds.MissingBound, value.Span, $"{need}, and {Excerpt(value)} is not", "correct the value");
            return;
        }

        if (parameters.Exists(parameter => reported.Contains(BoundsOf(parameter))))
            return;

        bool isMean = call.Signature.Parameters[limit.Argument].Name is "theta" or "lambda" or "mu";
        string inverse = range.Upper is null ? "exp" : "inv_logit";
        string link =
            isMean && FormsWithLink.TryGetValue(call.Title, out string? form)
                ? $"use {form}"
                : $"apply a link such as {inverse}";
        Warn(
            DiagnosticKinds.MissingBound,
            value.Span,
            $"{need}, but the bounds of {Names(parameters)} let {Excerpt(value)} {Beyond(limit, range)}",
            $"{link}, or bound the parameters",
            parameters is [var only] ? BoundsOf(only) : $"range of {Names(parameters)}"
        );
    }

    public void WrongConstraint(Application call, Node argument, Variable parameter, string kind) =>
        Warn(
            DiagnosticKinds.MissingBound,
            argument.Span,
            $"{call.Title} needs the constraint {kind} here, but '{parameter.Name}' is declared as "
                + parameter.Declaration!.Kind.Name,
            $"declare '{parameter.Name}' as {kind}, or use the distribution that suits its type",
            BoundsOf(parameter)
        );

    private static string BoundsOf(Variable parameter) => $"bounds of {parameter.Name}";

    private static string Beyond(Limit limit, NeededRange range)
    {
        if (!limit.IsLower)
            return $"go above {range.Upper}";
        return range.Lower == "0" ? "be negative" : $"go below {range.Lower}";
    }

    private static string Escape(Variable parameter, Limit limit, NeededRange range)
    {
        Node? bound = limit.IsLower ? parameter.Lower : parameter.Upper;
        if (bound is not null || parameter.Declaration!.Kind.IsConstrained)
            return $"the bounds of '{parameter.Name}' let it {Beyond(limit, range)}";
        string side = limit.IsLower ? "lower" : "upper";
        return $"'{parameter.Name}' has no {side} bound, so it can {Beyond(limit, range)}";
    }

    private static string RoleOf(Application call, Limit limit)
    {
        if (call.Operands.Length == 1 || call.Name == "pow")
            return $"the argument of {call.Title}";
        if (call.HasOutcome && limit.Argument == 0)
            return $"the outcome of {(call.IsTruncation ? "this truncation" : call.Title)}";

        string name = call.Signature.Parameters[limit.Argument].Name;
        return name == "sigma" ? $"the scale of {call.Title}" : $"the argument '{name}' of {call.Title}";
    }

    // Bounds on the whole would also hold its other elements, which may have other roles.
    private string HowToBound(Node use, Variable parameter, NeededRange range) =>
        use is Selection { Operands: [Read, Number], HasRange: false }
            ? $"make {Excerpt(use)} a parameter of its own, with {range.AsBounds}"
            : $"declare '{parameter.Name}' with {range.AsBounds}";
}
