using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Semantics;

internal sealed partial class Checker
{
    private static string Describe(Signature signature)
    {
        string heading = signature.Display.Replace(Header.PrivatePrefix, "", StringComparison.Ordinal);
        bool isVectorised = signature.Lifting != Lifting.None && signature.Parameters.Count > 0;
        return isVectorised ? $"{heading}, vectorised" : heading;
    }

    private static StanType[] TypesOf(IEnumerable<CheckedExpression> expressions) =>
        [.. expressions.Select(expression => expression.Type)];

    private List<Signature> Candidates(string name, bool isOperator = false)
    {
        if (templates?.Find(name) is { } filled)
            return [filled];
        List<Signature> candidates = seesUsers && !isOperator ? functions.Users(name) : [];
        if (isLibrary || isOperator || !Header.IsPrivate(name))
            candidates.AddRange(functions.Library(name));
        return candidates;
    }

    private bool Exists(string name) => Candidates(name).Count > 0;

    private CheckedExpression CheckCall(Call written)
    {
        CheckUseOfUnnormalised(written);
        Call call = written with { Name = Distributions.Normalised(written.Name) };
        if (call.Operator is null && !Exists(call.Name))
            return CheckUnlisted(call);

        if (Distributions.TakesBar(call.Name))
            NoteMissingBar(call);
        else if (call.HasBar)
            diagnostics.MisplacedBar(call.Span, call.Name);
        CheckPlace(call);
        return Resolve(call, call.Operator is null ? $"'{call.Name}'" : $"the operator {call.Operator}");
    }

    private void NoteMissingBar(Call call)
    {
        if (!call.HasBar && call.Arguments.Count > 1)
            diagnostics.OlderSyntax(call.Span, $"'{call.Name}(y, ...)'", $"'{call.Name}(y | ...)'");
    }

    /// <summary>A call of something that is not itself a function, but may stand for one.</summary>
    private CheckedExpression CheckUnlisted(Call call)
    {
        if (call is { Name: "reduce_sum" or "reduce_sum_static", Arguments: [NameExpression partialSum, _, _, ..] })
            return CheckReduceSum(call, partialSum);

        if (Solvers.Find(call.Name) is { } solver)
            return CheckSolver(solver, call);

        if (call is { Name: "if_else", Arguments: [var condition, var whenTrue, var whenFalse] })
        {
            diagnostics.OlderSyntax(call.Span, "'if_else(c, a, b)'", "'c ? a : b'");
            return Check(new Conditional(call.Span, condition, whenTrue, whenFalse));
        }

        if (Distributions.LogOfCdf(call.Name) is { } logName && Exists(logName))
        {
            NoteMissingBar(call);
            Call logCall = call with { Name = logName, HasBar = true };
            return Resolve(new Call(call.Span, "exp", [logCall], Operator: "exp"), $"'{call.Name}'");
        }

        if (OtherNames.ModernForms(call.Name).FirstOrDefault(Exists) is { } modern)
        {
            diagnostics.OlderSyntax(call.Span, $"'{call.Name}'", $"'{modern}'");
            return CheckCall(call with { Name = modern, HasBar = Distributions.TakesBar(modern) });
        }

        ReportUnknown(call, "function", Spelling.Nearest(call.Name, functions.VisibleNames));
        return new CheckedError(call.Span);
    }

    // It becomes one call of the partial sum, on the whole slice, unless that is empty.
    private CheckedExpression CheckReduceSum(Call call, NameExpression partialSum)
    {
        Expression slice = call.Arguments[1];
        CheckInt(call.Arguments[2], "the grain size");

        var start = new NumberLiteral(call.Span, 1, IsInteger: true);
        var end = new Call(call.Span, "size", [slice]);
        Expression[] arguments = [slice, start, end, .. call.Arguments.Skip(3)];
        bool hasBar = Distributions.TakesBar(Distributions.Normalised(partialSum.Name));
        var whole = new Call(partialSum.Span.To(call.Span), partialSum.Name, arguments, HasBar: hasBar);
        var zero = new NumberLiteral(call.Span, 0, IsInteger: false);
        CheckedExpression sum = Check(new Conditional(call.Span, end, whole, zero));
        NotePartialSum(partialSum, sum);
        return sum;
    }

    private void ReportUnknown(Call call, string kind, string? meant)
    {
        var name = new TextSpan(call.Span.Start, Math.Min(call.Span.End, call.Span.Start + call.Name.Length));
        string? family = OtherNames.FamilyElsewhere(call.Name);
        if (OtherNames.UnsupportedFeature(call.Name) is { } feature)
            diagnostics.NotSupported(name, feature);
        else if (DensityOf(call.Name) is { } density)
            diagnostics.DistributionAsFunction(name, call.Name, density);
        else if (OtherNames.WholeOfHalf(call.Name) is { } whole && DensityOf(whole) is not null)
            diagnostics.HalfDistribution(name, call.Name, whole);
        else if (family is not null)
            diagnostics.NameFromElsewhere(name, kind, call.Name, kind == "function" ? DensityOf(family)! : family);
        else
            diagnostics.UnknownFunction(name, kind, call.Name, meant);
    }

    private string? DensityOf(string family) => Array.Find([$"{family}_lpdf", $"{family}_lpmf"], Exists);

    /// <summary>A function's suffix says where it may be called.</summary>
    private void CheckPlace(Call call)
    {
        if (isLibrary)
            return;

        string quoted = $"'{call.Name}'";
        bool usesTarget = call.Name.HasSuffix("_lp") || call.Name == "target";
        if (call.Name.HasSuffix("_rng"))
            RequireRandomNumbers(call.Span, quoted);
        if (usesTarget && block != BlockKind.TransformedParameters)
            RequireTarget(call.Span, quoted);
        if (call.Name.HasSuffix("_jacobian"))
            CheckPlaceOfJacobian(call, quoted);
        readsTarget |= call.Name == "target";
    }

    private void CheckPlaceOfJacobian(Call call, string quoted)
    {
        bool isInPlace = block == BlockKind.TransformedParameters || InFunction("_jacobian");
        bool changesDensity = adjusting.Contains(call.Name) && (isInPlace || block == BlockKind.Model);
        if (changesDensity || functions.Users(call.Name).Count == 0)
            RequireJacobian(call.Span, quoted);
        else if (!isInPlace)
            diagnostics.StanRefuses(call.Span, $"{quoted} may be used only {JacobianPlaces}");
    }

    /// <summary>In the Stan that had them, fabs and if_else gave a real, even for ints.</summary>
    private bool WasRealInOlderStan(Expression expression) =>
        expression switch
        {
            Call { Name: "fabs" or "if_else" } call => !Exists(call.Name),
            Call { Operator: "+" or "-" or "*" or "/" } call => call.Arguments.Any(WasRealInOlderStan),
            Call { Name: "abs" or "max" or "min" } call => call.Arguments.Any(WasRealInOlderStan),
            Conditional choice => WasRealInOlderStan(choice.WhenTrue) || WasRealInOlderStan(choice.WhenFalse),
            _ => false,
        };

    /// <summary>Checks the arguments, and picks the form of the function that fits them best.</summary>
    private CheckedExpression Resolve(Call call, string what)
    {
        CheckedExpression[] arguments = [.. call.Arguments.Select(Check)];
        StanType[] types = TypesOf(arguments);
        if (types.Any(type => type.IsError))
            return new CheckedError(call.Span);

        // Only in a quotient does an int give another value than the real did.
        if (call.Operator == "/" && types[0] == StanType.Int && WasRealInOlderStan(call))
            types[0] = StanType.Real;

        List<Signature> candidates = Candidates(call.Name, isOperator: call.Operator is not null);
        List<Overload> fits = FunctionTable.Rank(candidates, types);
        if (fits.Count == 0)
        {
            if (call.Operator == "*" && types is [{ Rank: 0, Axes: 1 } left, var right] && left == right)
                diagnostics.ProductOfVectors(call.Span, left);
            else
                diagnostics.NoMatchingSignature(call.Span, what, types, [.. candidates.Select(Describe).Distinct()]);
            return new CheckedError(call.Span);
        }

        if (fits is [var best, var next, ..] && next.Signature.IsUsers && next.Cost == best.Cost)
            diagnostics.AmbiguousCall(call.Span, call.Name);
        var resolved = new CheckedCall(call.Span, fits[0], arguments, call.Operator);
        NoteCall(resolved);
        return resolved;
    }
}
