using Sdgm.Compiler.Syntax;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Semantics;

internal sealed partial class Checker
{
    private List<Signature> Candidates(string name, bool isOperator = false) =>
        [
            .. seesUsers && !isOperator ? functions.Users(name) : [],
            .. isLibrary || isOperator || !Header.IsPrivate(name) ? functions.Library(name) : [],
        ];

    private bool Exists(string name) => Candidates(name).Count > 0;

    private Expression CheckCall(Call call)
    {
        call = call with { Name = Distributions.Normalised(call.Name) };
        if (call.Operator is null && !Exists(call.Name))
            return CheckUnlisted(call);
        if (call.HasBar && !Distributions.TakesBar(call.Name))
            diagnostics.MisplacedBar(call.Span, call.Name);
        if (!call.HasBar && call.Arguments.Count > 1 && Distributions.TakesBar(call.Name))
            diagnostics.OlderSyntax(call.Span, $"'{call.Name}(y, ...)'", $"'{call.Name}(y | ...)'");
        CheckPlace(call);
        return Resolve(call, call.Operator is null ? $"'{call.Name}'" : $"the operator {call.Operator}");
    }

    /// <summary>A call of something that is not itself a function, but may stand for one.</summary>
    private Expression CheckUnlisted(Call call)
    {
        (string name, var span) = (call.Name, call.Span);
        if (
            name is "reduce_sum" or "reduce_sum_static"
            && call.Arguments is [NameExpression partial, var slice, var grain, ..]
        )
        {
            CheckInt(grain, "the grain size");
            Expression[] arguments =
            [
                slice,
                new NumberLiteral(span, 1, IsInteger: true),
                new Call(span, "size", [slice]),
                .. call.Arguments.Skip(3),
            ];
            return CheckCall(
                new Call(
                    partial.Span.To(span),
                    partial.Name,
                    arguments,
                    HasBar: Distributions.TakesBar(Distributions.Normalised(partial.Name))
                )
            );
        }

        if (name == "if_else" && call.Arguments is [var condition, var whenTrue, var whenFalse])
        {
            diagnostics.OlderSyntax(span, "'if_else(c, a, b)'", "'c ? a : b'");
            return Check(new Conditional(span, condition, whenTrue, whenFalse));
        }

        if (name.HasSuffix("_cdf") && Exists($"{name[..^3]}lcdf"))
        {
            if (!call.HasBar && call.Arguments.Count > 1)
                diagnostics.OlderSyntax(span, $"'{name}(y, ...)'", $"'{name}(y | ...)'");
            return Resolve(
                new Call(span, "exp", [call with { Name = $"{name[..^3]}lcdf", HasBar = true }], Operator: "exp"),
                $"'{name}'"
            );
        }

        if (OtherNames.ModernForms(name).FirstOrDefault(Exists) is { } modern)
        {
            diagnostics.OlderSyntax(span, $"'{name}'", $"'{modern}'");
            return CheckCall(call with { Name = modern, HasBar = Distributions.TakesBar(modern) });
        }

        ReportUnknown(call, "function", functions.VisibleNames);
        return call;
    }

    private void ReportUnknown(Call call, string kind, IEnumerable<string> known)
    {
        var span = call.Span with { End = Math.Min(call.Span.End, call.Span.Start + call.Name.Length) };
        if (OtherNames.UnsupportedFeature(call.Name) is { } feature)
            diagnostics.NotSupported(span, feature);
        else
            diagnostics.UnknownFunction(
                span,
                kind,
                call.Name,
                kind == "distribution" && Distributions.IsDensity(call.Name)
                    ? call.Name[..^5]
                    : Spelling.Nearest(call.Name, known)
            );
    }

    private void CheckPlace(Call call)
    {
        if (isLibrary)
            return;
        if (
            call.Name.HasSuffix("_rng")
            && (
                !(block is BlockKind.TransformedData or BlockKind.GeneratedQuantities || InFunction("_rng"))
                || (onlyDataAllowed && block != BlockKind.TransformedData)
            )
        )
            diagnostics.OnlyAllowedIn(
                call.Span,
                $"'{call.Name}'",
                "in the statements of transformed data and generated quantities, and in functions that end in _rng"
            );
        if ((call.Name.HasSuffix("_lp") || call.Name == "target") && block != BlockKind.TransformedParameters)
            RequireTarget(call.Span, $"'{call.Name}'");
        if (call.Name.HasSuffix("_jacobian") && !MayAdjustJacobian && functions.Users(call.Name).Count == 0)
            diagnostics.OnlyAllowedIn(
                call.Span,
                $"'{call.Name}'",
                "in the transformed parameters block and in functions that end in _jacobian"
            );
        ReadsTarget |= call.Name == "target";
    }

    private Call Resolve(Call call, string what)
    {
        call = call with { Arguments = [.. call.Arguments.Select(Check)] };
        StanType[] types = [.. call.Arguments.Select(argument => argument.Type)];
        if (types.Any(type => type.IsError))
            return call;
        List<Signature> candidates = Candidates(call.Name, call.Operator is not null);
        List<Overload> fits = FunctionTable.Rank(candidates, types);
        if (fits.Count == 0)
        {
            diagnostics.NoMatchingSignature(call.Span, what, types, [.. candidates.Select(Describe).Distinct()]);
            return call;
        }

        if (fits is [var best, var next, ..] && next.Signature.IsUsers && next.Cost == best.Cost)
            diagnostics.AmbiguousCall(call.Span, call.Name);
        return call with { Overload = fits[0], Type = fits[0].Result };
    }

    private static string Describe(Signature signature) =>
        signature.Display.Replace("lib_", "", StringComparison.Ordinal)
        + (signature.Lifting == Lifting.None || signature.Parameters.Count == 0 ? "" : ", vectorised");

    private Statement Check(Sampling sampling)
    {
        RequireTarget(sampling.Span, "'~'");
        string family = sampling.Density.Name;
        string[] names = [.. ((string[])[$"{family}_lpmf", $"{family}_lpdf"]).Where(Exists)];
        if (names.Length == 0 && functions.Users($"{family}_log").Count > 0)
        {
            diagnostics.OlderSyntax(sampling.Density.Span, $"'{family}_log'", $"'{family}_lpdf'");
            names = [$"{family}_log"];
        }

        if (names.Length == 0)
        {
            ReportUnknown(
                sampling.Density,
                "distribution",
                functions.VisibleNames.Where(Distributions.IsDensity).Select(name => name[..^5])
            );
            return sampling;
        }

        string chosen = names.Length == 1 || Check(sampling.Density.Arguments[0]).Type.HoldsInts ? names[0] : names[1];
        Call density = Resolve(sampling.Density with { Name = chosen }, $"the distribution '{family}'");
        var increment = new Increment(sampling.Span, density);
        if (sampling.Truncation is not { } limits || (limits.Lower ?? limits.Upper) is null || density.Overload is null)
            return increment;
        return Truncate(family, density, limits) is { } correction
            ? new Block(sampling.Span, [increment, new Increment(sampling.Span, correction)])
            : increment;
    }

    /// <summary>The term that renormalises a truncated density, as a call of a function written for the purpose.</summary>
    private Call? Truncate(string family, Call density, Truncation limits)
    {
        Overload overload = density.Overload!;
        StanType[] types =
        [
            .. density.Arguments.Select((argument, i) => overload.IsLifted[i] ? argument.Type.Element : argument.Type),
        ];
        StanType outcome = overload.Signature.Parameters[0].Type;
        string needed = limits.Upper is null ? $"{family}_lccdf" : $"{family}_lcdf";
        if (!outcome.IsScalar || FunctionTable.Rank(Candidates(needed), types = [outcome, .. types[1..]]).Count == 0)
        {
            diagnostics.CannotTruncate(limits.Span, family, needed);
            return null;
        }

        Expression? Limit(Expression? limit) =>
            limit is null ? null : Expect(limit, "a truncation's bound", outcome.ToString(), outcome.Accepts);
        Expression[] bounds = [.. ((Expression?[])[Limit(limits.Lower), Limit(limits.Upper)]).OfType<Expression>()];
        if (bounds.Any(bound => bound.Type.IsError))
            return null;

        string[] rest = [.. types.Skip(1).Select((_, i) => $"p{i}")];
        string Tail(string limit) => $"{needed}({limit} | {string.Join(", ", rest)})";
        string below = outcome.HoldsInts ? "low - 1" : "low";
        (string[] boundNames, string outside, string mass) =
            limits.Upper is null ? (["low"], "y < low", Tail(below))
            : limits.Lower is null ? (["high"], "y > high", Tail("high"))
            : (new[] { "low", "high" }, "y < low || y > high", $"log_diff_exp({Tail("high")}, {Tail(below)})");
        Parameter[] parameters =
        [
            .. ((string[])["y", .. rest, .. boundNames]).Select(
                (name, i) => new Parameter(default, name, i < types.Length ? types[i] : outcome)
            ),
        ];
        string source =
            $"real lib_truncation({string.Join(", ", parameters.Select(p => $"{p.Type} {p.Name}"))}) {{ return ({outside} ? negative_infinity() : 0) - {mass}; }}";
        var signature = new Signature("lib_truncation", parameters, _ => StanType.Real, source)
        {
            Lifting = Lifting.Sum,
            Function = new(() => functions.CheckOwn(source, seesUsers: true)),
        };
        Expression[] arguments = [.. density.Arguments, .. bounds];
        return new Call(limits.Span, signature.Name, arguments)
        {
            Overload = signature.Match([.. arguments.Select(argument => argument.Type)]),
            Type = StanType.Real,
        };
    }
}
