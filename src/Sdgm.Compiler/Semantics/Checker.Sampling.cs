using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Semantics;

// Statements with a tilde, which become increments of the target.
internal sealed partial class Checker
{
    public const string TruncationName = "lib_truncation";

    // A log cdf above this is so near zero that a difference of two would lose its digits.
    private const string FarUpperTail = "-1e-3";

    /// <summary>Minus the log of the mass between the bounds, or minus infinity for an outcome outside them.</summary>
    private static string TruncationTerm(
        Truncation limits,
        string family,
        StanType outcome,
        Parameter[] others,
        bool hasUpperTail
    )
    {
        string arguments = string.Join(", ", others.Select(other => other.Name));
        string Below(string bound) => $"{family}_lcdf({bound} | {arguments})";
        string Above(string bound) => $"{family}_lccdf({bound} | {arguments})";

        // An integer outcome may equal its lower bound.
        string low = outcome.HoldsInts ? "low - 1" : "low";
        string between = $"log_diff_exp({Below("high")}, {Below(low)})";
        if (hasUpperTail)
            between = $"({Below(low)} > {FarUpperTail} ? log_diff_exp({Above(low)}, {Above("high")}) : {between})";
        (string isOutside, string logMass) = limits switch
        {
            { Upper: null } => ("y < low", Above(low)),
            { Lower: null } => ("y > high", Below("high")),
            _ => ("y < low || y > high", between),
        };
        return $"({isOutside} ? negative_infinity() : 0) - {logMass}";
    }

    private CheckedStatement Check(Sampling sampling)
    {
        RequireTarget(sampling.Span, "'~'");
        string family = sampling.Density.Name;
        if (DensityNameOf(sampling.Density) is not { } name)
            return new CheckedBlock(sampling.Span, []);

        CheckedExpression density = Resolve(sampling.Density with { Name = name }, $"the distribution '{family}'");
        var increment = new CheckedIncrement(sampling.Span, density);
        if (sampling.Truncation is not { } limits || (limits.Lower ?? limits.Upper) is null)
            return increment;
        if (density is not CheckedCall call || Truncate(family, call, limits) is not { } correction)
            return increment;
        return new CheckedBlock(sampling.Span, [increment, new CheckedIncrement(sampling.Span, correction)]);
    }

    /// <summary>The function that a distribution stands for. Null if there is none, which is then reported.</summary>
    private string? DensityNameOf(Call distribution)
    {
        string family = distribution.Name;
        string mass = $"{family}_lpmf";
        string density = $"{family}_lpdf";
        if (Exists(mass) && Exists(density))
            return Check(distribution.Arguments[0]).Type.IsDiscrete ? mass : density;
        if (Exists(mass))
            return mass;
        if (Exists(density))
            return density;

        string older = $"{family}_log";
        if (functions.Users(older).Count > 0)
        {
            diagnostics.OlderSyntax(distribution.Span, $"'{older}'", $"'{density}'");
            return older;
        }

        IEnumerable<string> families = functions
            .VisibleNames.Where(Distributions.IsDensity)
            .Select(Distributions.FamilyOf);
        string? meant = Distributions.IsDensity(family)
            ? Distributions.FamilyOf(family)
            : Spelling.Nearest(family, families);
        ReportUnknown(distribution, "distribution", meant);
        return null;
    }

    /// <summary>The term that renormalises a truncated density, as a call of a function written for it.</summary>
    private CheckedCall? Truncate(string family, CheckedCall density, Truncation limits)
    {
        StanType outcome = density.Signature.Parameters[0].Type;
        Parameter[] others =
        [
            .. Enumerable
                .Range(1, density.Arguments.Count - 1)
                .Select(i => new Parameter(default, $"p{i - 1}", SingleType(i))),
        ];
        string tailFunction = limits.Upper is null ? $"{family}_lccdf" : $"{family}_lcdf";
        StanType[] tailTypes = [outcome, .. others.Select(parameter => parameter.Type)];
        if (!outcome.IsScalar || FunctionTable.Rank(Candidates(tailFunction), tailTypes).Count == 0)
        {
            diagnostics.CannotTruncate(limits.Span, family, tailFunction);
            return null;
        }

        List<Parameter> parameters = [new(default, "y", outcome), .. others];
        List<CheckedExpression> arguments = [.. density.Arguments];
        AddBound("low", limits.Lower);
        AddBound("high", limits.Upper);
        if (arguments.Exists(argument => argument.Type.IsError))
            return null;

        // Stan never calls a user's lccdf for two bounds, so it need not be right.
        bool IsLibrarys(string name) =>
            FunctionTable.Rank(Candidates(name), tailTypes) is [{ Signature.IsUsers: false }, ..];
        bool hasUpperTail = IsLibrarys($"{family}_lcdf") && IsLibrarys($"{family}_lccdf");
        string term = TruncationTerm(limits, family, outcome, others, hasUpperTail);
        string source = $"{Signature.Heading(StanType.Real, TruncationName, parameters)} {{ return {term}; }}";
        var signature = new Signature(TruncationName, parameters, _ => StanType.Real, source)
        {
            Lifting = Lifting.Sum,
            Function = new(() => functions.CheckOwn(source, seesUsers: true)),
        };
        return new(limits.Span, signature.Match(TypesOf(arguments))!, arguments);

        StanType SingleType(int i) =>
            density.Overload.IsLifted[i] ? density.Arguments[i].Type.Element : density.Arguments[i].Type;

        void AddBound(string name, Expression? bound)
        {
            if (bound is null)
                return;
            parameters.Add(new(default, name, outcome));
            arguments.Add(Expect(bound, "a truncation's bound", outcome.ToString(), outcome.Accepts));
        }
    }
}
