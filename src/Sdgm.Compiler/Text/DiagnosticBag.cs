using System.Globalization;
using System.Text;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Text;

/// <summary>Collects diagnostics, and is the home of their wording.</summary>
internal sealed class DiagnosticBag
{
    private const int MostCandidates = 8;
    private readonly List<Diagnostic> errors = [];
    private readonly List<(TextSpan Span, string Old, string Modern)> olderSpellings = [];

    public bool HasErrors => errors.Count > 0;

    public bool IsFull => errors.Count >= Limits.Errors;

    public IReadOnlyList<Diagnostic> Errors => [.. errors.OrderBy(error => error.Span.Start)];

    /// <summary>All older syntax makes one warning, at its first use.</summary>
    public IReadOnlyList<Diagnostic> Warnings
    {
        get
        {
            var uses = olderSpellings.OrderBy(use => use.Span.Start).DistinctBy(use => use.Old).ToList();
            if (uses.Count == 0)
                return [];
            return
            [
                new(
                    false,
                    uses[0].Span,
                    "this program uses older Stan syntax, which works here but not in current Stan",
                    string.Join('\n', uses.Select(use => $"write {use.Modern} for {use.Old}"))
                ),
            ];
        }
    }

    public void OlderSyntax(TextSpan span, string old, string modern) => olderSpellings.Add((span, old, modern));

    public void StrayCharacter(TextSpan span, Rune character) =>
        Error(
            span,
            character.Value == '"' ? "this string is not closed on its line"
                : character.IsAscii && !Rune.IsControl(character) ? $"the character '{character}' cannot be used here"
                : string.Create(
                    CultureInfo.InvariantCulture,
                    $"the character {(Rune.IsControl(character) ? "" : $"'{character}' ")}(U+{character.Value:X4}) may appear only in comments and strings"
                ),
            character.Value switch
            {
                0x2212 or 0x2013 or 0x2014 => "write '-'",
                0x2018 or 0x2019 or 0x2032 => "write \"'\"",
                0x201C or 0x201D => "write '\"'",
                0x223C or 0x02DC => "write '~'",
                0xD7 or 0x2217 => "write '*'",
                0xA0 or 0x200B => "write an ordinary space",
                _ => null,
            }
        );

    public void OpenComment(TextSpan span) => Error(span, "this comment is never closed", "end it with '*/'");

    public void Missing(TextSpan span, string token) => Error(span, $"'{token}' is missing here");

    public void Unexpected(TextSpan span, string found, string? expected, string? fix = null) =>
        Error(span, expected is null ? $"{found} cannot come here" : $"expected {expected}, but found {found}", fix);

    public void UnknownType(TextSpan span, string name, string? nearest) =>
        Error(span, $"'{name}' is not a type", Suggest(nearest));

    public void NotSupported(TextSpan span, string feature) => Error(span, $"{feature} not supported");

    public void TooDeep(TextSpan span) =>
        Error(span, $"this is nested deeper than the limit of {Limits.Nesting} levels");

    public void StatementTooLong(TextSpan span) =>
        Error(
            span,
            $"this statement is longer than the limit of {Limits.StatementTokens} tokens",
            "pass long lists as data"
        );

    public void TooLarge(TextSpan span) =>
        Error(
            span,
            $"with its functions inlined, the program is larger than the limit of {Limits.Instructions} instructions",
            "use loops in place of repeated calls"
        );

    public void IntegerTooLarge(TextSpan span) =>
        Error(span, "this integer is larger than 2147483647", "add a decimal point to make it a real");

    public void BlockOutOfOrder(TextSpan span, string block) =>
        Error(
            span,
            $"the {block} block is repeated or out of order",
            "the order is functions, data, transformed data, parameters, transformed parameters, model, generated quantities"
        );

    public void OnlyDeclarations(TextSpan span, string block) =>
        Error(
            span,
            $"the {block} block may hold only declarations, without values",
            $"move this to the transformed {block} block"
        );

    public void UselessExpression(TextSpan span) =>
        Error(span, "this expression is not a statement", "assign it to a variable, or add it with 'target +='");

    public void WrongSizeCount(TextSpan span, string type, int count) =>
        Error(
            span,
            $"{type} takes {(count == 0 ? "no size" : count == 1 ? "one size" : "two sizes")} in brackets",
            count == 0 ? $"write 'array[N] {type}' for an array" : null
        );

    public void BadBound(TextSpan span, string name, string? nearest) =>
        Error(
            span,
            $"'{name}' is not allowed here: give lower and upper, or offset and multiplier, once each",
            Suggest(nearest)
        );

    public void CannotBeConstrained(TextSpan span, string what) => Error(span, $"{what} cannot have this constraint");

    public void IntegerParameter(TextSpan span) =>
        Error(
            span,
            "a parameter or transformed parameter cannot be an int",
            "sum a discrete unknown out of the density with log_sum_exp"
        );

    public void SizeNotData(TextSpan span, string name) =>
        Error(span, $"the size of a block's variable may depend only on data, and '{name}' is not data");

    public void AlreadyDeclared(TextSpan span, string name) => Error(span, $"'{name}' is already declared");

    public void ReservedName(TextSpan span, string name) =>
        Error(span, $"'{name}' is reserved, and cannot name a variable");

    public void UnknownVariable(TextSpan span, string name, string? nearest) =>
        Error(span, $"'{name}' is not declared", name == "target" ? "write 'target()' to read it" : Suggest(nearest));

    public void UnknownFunction(TextSpan span, string kind, string name, string? nearest) =>
        Error(span, $"there is no {kind} '{name}'", Suggest(nearest));

    public void NeverDefined(TextSpan span, string name) =>
        Error(span, $"the function '{name}' is declared but never defined");

    public void MissingReturn(TextSpan span, string name) =>
        Error(span, $"not every path through '{name}' returns a value");

    public void BadDensityFunction(TextSpan span, string name) =>
        Error(
            span,
            $"'{name}' must return real, and take first a real outcome if it ends in _lpdf or an integer one if it ends in _lpmf"
        );

    public void WrongType(TextSpan span, string what, string expected, StanType found) =>
        Error(span, $"{what} must be {expected}, but this is {found}");

    public void CannotAssign(TextSpan span, StanType to, StanType from) =>
        Error(span, $"cannot assign {from} to {to}", Conversion(to, from));

    public void NotAssignable(TextSpan span) => Error(span, "only a variable, or a part of one, can be assigned to");

    public void ReadOnly(TextSpan span, string name, string reason) =>
        Error(span, $"cannot assign to '{name}', which is {reason}");

    public void TooManyIndexes(TextSpan span, StanType type) => Error(span, $"too many indexes for {type}");

    public void MixedTypes(TextSpan span, string what, StanType first, StanType second) =>
        Error(span, $"{what} must have one type, but here are {first} and {second}");

    public void OnlyAllowedIn(TextSpan span, string what, string where) =>
        Error(span, $"{what} may be used only {where}");

    public void MisplacedBar(TextSpan span, string name) =>
        Error(span, $"'|' belongs only in calls of densities and distribution functions, and '{name}' is neither");

    public void CannotTruncate(TextSpan span, string distribution, string missing) =>
        Error(span, $"'{distribution}' cannot be truncated, because there is no '{missing}' for these arguments");

    public void NoMatchingSignature(
        TextSpan span,
        string what,
        IEnumerable<StanType> arguments,
        IReadOnlyList<string> candidates
    ) =>
        Error(
            span,
            $"{what} cannot take ({string.Join(", ", arguments)})",
            "it takes:\n  "
                + string.Join("\n  ", candidates.Take(MostCandidates))
                + (candidates.Count > MostCandidates ? $"\n  and {candidates.Count - MostCandidates} more" : "")
        );

    public void AmbiguousCall(TextSpan span, string name) =>
        Error(span, $"more than one form of '{name}' fits these arguments equally well");

    private static string? Suggest(string? nearest) => nearest is null ? null : $"did you mean '{nearest}'?";

    private static string? Conversion(StanType to, StanType from) =>
        to == StanType.Vector && from == StanType.RowVector || to == StanType.RowVector && from == StanType.Vector
            ? "transpose it with '"
        : to == StanType.Vector && from.Axes == 1 ? "convert it with to_vector"
        : to == StanType.Vector && from.IsScalar ? "repeat it with rep_vector"
        : null;

    private void Error(TextSpan span, string message, string? fix = null)
    {
        if (!IsFull && !errors.Exists(error => error.Span.Start == span.Start))
            errors.Add(new(true, span, message, fix));
    }
}
