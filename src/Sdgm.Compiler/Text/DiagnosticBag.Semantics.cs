using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Text;

// Errors of names, types and places.
internal sealed partial class DiagnosticBag
{
    private const int MaxCandidatesShown = 8;

    public void OnlyDeclarations(TextSpan span, string block) =>
        SemanticError(
            span,
            $"the {block} block may hold only declarations, without values",
            $"move this to the transformed {block} block"
        );

    public void IntegerParameter(TextSpan span) =>
        SemanticError(
            span,
            "a parameter or transformed parameter cannot be an int",
            "sum a discrete unknown out of the density with log_sum_exp"
        );

    public void SizeNotData(TextSpan span, string name) =>
        SemanticError(span, $"the size of a block's variable may depend only on data, and '{name}' is not data");

    public void AlreadyDeclared(TextSpan span, string name) => SemanticError(span, $"'{name}' is already declared");

    public void ReservedName(TextSpan span, string name) =>
        SemanticError(span, $"'{name}' is reserved, and cannot name a variable");

    public void UnknownVariable(TextSpan span, string name, string? nearest) =>
        SemanticError(
            span,
            $"'{name}' is not declared",
            name == "target" ? "write 'target +=' to add to it, or 'target()' to read it" : Suggest(nearest)
        );

    public void UnknownFunction(TextSpan span, string kind, string name, string? nearest) =>
        SemanticError(span, $"there is no {kind} '{name}'", Suggest(nearest));

    public void DistributionAsFunction(TextSpan span, string family, string density) =>
        SemanticError(
            span,
            $"'{family}' is a distribution, not a function",
            $"write 'y ~ {family}(...)', or '{density}(y | ...)' for its log density"
        );

    public void NameFromElsewhere(TextSpan span, string kind, string name, string ours) =>
        SemanticError(
            span,
            $"there is no {kind} '{name}'",
            $"did you mean '{ours}'? Its arguments may differ from those that you know"
        );

    public void ProductOfVectors(TextSpan span, StanType type) =>
        SemanticError(
            span,
            $"the operator * cannot take ({type}, {type})",
            "write '.*' to multiply element by element, or dot_product for the sum of those"
        );

    public void HalfDistribution(TextSpan span, string name, string family) =>
        SemanticError(
            span,
            $"there is no distribution '{name}'",
            $"write '{family}', and declare the parameter with <lower=0>"
        );

    public void NeverDefined(TextSpan span, string name) =>
        SemanticError(span, $"the function '{name}' is declared but never defined");

    public void MissingReturn(TextSpan span, string name) =>
        SemanticError(span, $"not every path through '{name}' returns a value");

    public void BadDensityFunction(TextSpan span, string name) =>
        SemanticError(
            span,
            $"'{name}' must return real, and take first a real outcome if it ends in _lpdf "
                + "or an integer one if it ends in _lpmf"
        );

    public void RedefinedDensity(TextSpan span, string name) =>
        SemanticError(
            span,
            $"'{name}' is built in for these types, and cannot be defined again",
            "give it another name"
        );

    public void DefinedUnnormalised(TextSpan span, string name, string normalised) =>
        SemanticError(span, $"a function cannot be named '{name}'", $"define '{normalised}', which gives both forms");

    public void StanRefuses(TextSpan span, string rule) =>
        Warn(DiagnosticKinds.StanRefuses, span, $"this works here, but Stan refuses it: {rule}");

    public void ConstantsAreKept(TextSpan span, string name, string normalised) =>
        Warn(
            DiagnosticKinds.ConstantsKept,
            span,
            $"'{name}' keeps the constants that Stan drops, so used like this it can give another posterior",
            $"write '{normalised}', which means the same in both"
        );

    public void MalformedSolverCall(TextSpan span, string solver) =>
        SemanticError(
            span,
            $"'{solver}' takes the name of a function and then Stan's arguments for it, and these do not fit"
        );

    public void WrongCallback(TextSpan span, string solver, string heading) =>
        SemanticError(span, $"'{solver}' needs a function of yours with no side effects, of the form {heading}");

    public void WrongType(TextSpan span, string what, string expected, StanType found) =>
        SemanticError(span, $"{what} must be {expected}, but this is {found}");

    public void CannotAssign(TextSpan span, StanType to, StanType from) =>
        SemanticError(span, $"cannot assign {from} to {to}", Conversion(to, from));

    public void NotAssignable(TextSpan span) =>
        SemanticError(span, "only a variable, or a part of one, can be assigned to");

    public void ReadOnly(TextSpan span, string name, string reason) =>
        SemanticError(span, $"cannot assign to '{name}', which is {reason}");

    public void TooManyIndexes(TextSpan span, StanType type) => SemanticError(span, $"too many indexes for {type}");

    public void NoSuchMember(TextSpan span, StanType tuple) =>
        SemanticError(span, $"the members of {tuple} are numbered from 1 to {tuple.Members.Count}");

    public void UnpackedTwice(TextSpan span) =>
        SemanticError(span, "this may be assigned twice in one unpacking", "write two statements");

    public void UnpackedIndex(TextSpan span, string name) =>
        SemanticError(span, $"'{name}' is both assigned and used as an index in one unpacking", "write two statements");

    public void MixedTypes(TextSpan span, string what, StanType first, StanType second) =>
        SemanticError(span, $"{what} must have one type, but here are {first} and {second}");

    public void OnlyAllowedIn(TextSpan span, string what, string where) =>
        SemanticError(span, $"{what} may be used only {where}");

    public void MisplacedBar(TextSpan span, string name) =>
        SemanticError(
            span,
            $"'|' belongs only in calls of densities and distribution functions, and '{name}' is neither"
        );

    public void CannotTruncate(TextSpan span, string distribution, string missing) =>
        SemanticError(
            span,
            $"'{distribution}' cannot be truncated, because there is no '{missing}' for these arguments"
        );

    public void NoMatchingSignature(
        TextSpan span,
        string what,
        IEnumerable<StanType> arguments,
        IReadOnlyList<string> candidates
    )
    {
        List<string> lines = ["it takes:", .. candidates.Take(MaxCandidatesShown)];
        if (candidates.Count > MaxCandidatesShown)
            lines.Add($"and {candidates.Count - MaxCandidatesShown} more");
        SemanticError(span, $"{what} cannot take ({string.Join(", ", arguments)})", string.Join("\n  ", lines));
    }

    public void AmbiguousCall(TextSpan span, string name) =>
        SemanticError(span, $"more than one form of '{name}' fits these arguments equally well");

    private static string? Conversion(StanType to, StanType from)
    {
        if (to == StanType.RowVector)
            return from == StanType.Vector ? "transpose it with '" : null;
        if (to != StanType.Vector)
            return null;
        if (from == StanType.RowVector)
            return "transpose it with '";
        if (from.Axes == 1)
            return "convert it with to_vector";
        return from.IsScalar ? "repeat it with rep_vector" : null;
    }

    private void SemanticError(TextSpan span, string message, string? fix = null) =>
        Error(DiagnosticKinds.Semantic, span, message, fix);
}
