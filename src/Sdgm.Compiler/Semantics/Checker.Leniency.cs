using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

// Rules of Stan that a program may break here, because its meaning stays clear. Each gives a warning.
internal sealed partial class Checker
{
    private static readonly string[] ReservedByStan = (
        "auto export extern false repeat static struct then true typedef until var "
        + "print reject fatal_error jacobian lower upper offset multiplier"
    ).Split(' ');

    private static readonly string[] FunctionsOfData = ["to_int", "hmm_hidden_state_prob"];

    private static IEnumerable<Symbol> ReadBy(CheckedExpression expression) =>
        expression is CheckedVariable variable ? [variable.Symbol] : expression.Parts.SelectMany(ReadBy);

    private static IEnumerable<Symbol> ReadByIndexesOf(CheckedExpression target) =>
        target is CheckedIndexed indexed
            ? ReadByIndexesOf(indexed.Target).Concat(indexed.Parts.Skip(1).SelectMany(ReadBy))
            : target.Parts.SelectMany(ReadByIndexesOf);

    /// <summary>The name of a variable that an assignment both changes and uses in an index, if there is one.</summary>
    private static string? IndexOfItself(CheckedExpression target)
    {
        static string Declared(Symbol symbol) => TupleNames.Whole(symbol.Name);
        return ReadByIndexesOf(target).Select(Declared).Intersect(target.Variables.Select(Declared)).FirstOrDefault();
    }

    private static bool IndexesSlice(CheckedExpression target) =>
        target is CheckedIndexed { Target: CheckedIndexed inner }
        && (inner.Subscripts.Any(subscript => subscript is not SingleIndex) || IndexesSlice(inner));

    private void StanRefuses(TextSpan span, string rule)
    {
        if (!isLibrary)
            diagnostics.StanRefuses(span, rule);
    }

    private void NoteNameOfVariable(TextSpan span, string name)
    {
        if (ReservedByStan.Contains(name) || Distributions.Normalised(name) != name)
            StanRefuses(span, $"the name '{name}' is reserved");
    }

    private void NoteDefinitions(IReadOnlyList<FunctionDefinition> definitions)
    {
        foreach (FunctionDefinition definition in definitions)
        {
            string name = definition.Name;
            bool isSpecial = Solvers.Find(name) is not null || name is "reduce_sum" or "reduce_sum_static";
            if (ReservedByStan.Contains(name) || isSpecial || OtherNames.IsOfLaplace(name))
                StanRefuses(definition.Span, $"the name '{name}' is reserved");
            if (IsStansOwn(definition))
                StanRefuses(definition.Span, $"'{name}' is built in for these types");
        }

        foreach (IGrouping<string, FunctionDefinition> form in definitions.GroupBy(TypesAndName))
        {
            FunctionDefinition[] mentions = [.. form];
            if (mentions is [var first, var second, ..] && !(mentions.Length == 2 && IsDeclarationOf(first, second)))
                StanRefuses(second.Span, $"'{second.Name}' may be declared once, before its definition and like it");
        }

        static string TypesAndName(FunctionDefinition definition) =>
            $"{definition.Name}({string.Join(", ", definition.Parameters.Select(parameter => parameter.Type))})";

        static bool IsDeclarationOf(FunctionDefinition first, FunctionDefinition second) =>
            first.Body is null
            && second.Body is not null
            && first.Parameters.Zip(second.Parameters, (one, other) => one.IsData == other.IsData).All(same => same);
    }

    private bool IsStansOwn(FunctionDefinition definition)
    {
        // Stan's min and max take no pair of reals, and each of its functions of one real has a form for an int.
        IReadOnlyList<Parameter> parameters = definition.Parameters;
        bool isOnlyOurs = definition.Name is "min" or "max" && parameters is [{ Type.HoldsInts: false }, _];
        if (parameters is [var only] && only.Type == StanType.Int)
            parameters = [only with { Type = StanType.Real }];
        bool isBuiltIn = functions.Library(definition.Name).Exists(own => own.HasTypesOf(parameters));
        return isBuiltIn && !isOnlyOurs && !Header.IsPrivate(definition.Name);
    }

    private void NoteAssignment(Assignment assignment, CheckedExpression target)
    {
        if (IndexOfItself(target) is { } name)
            StanRefuses(target.Span, $"'{name}' cannot be an index of itself on the left of an assignment");
        if (IndexesSlice(target))
            StanRefuses(target.Span, "a slice cannot be indexed again on the left of an assignment");
        if (assignment is { IsCompound: true, Value: Call { Operator: ".*" or "./" } call } && target.Type.IsScalar)
            StanRefuses(target.Span, $"'{call.Operator}=' needs a vector or a matrix");
    }

    private void NoteCall(CheckedCall call)
    {
        Signature signature = call.Signature;
        if (signature.IsUsers && visible.ContainsKey(call.Name))
            StanRefuses(call.Span, $"the variable '{call.Name}' hides the function");

        bool takesOnlyData = !signature.IsUsers && FunctionsOfData.Contains(call.Name);
        foreach ((Parameter parameter, CheckedExpression argument) in signature.Parameters.Zip(call.Arguments))
        {
            if (parameter.IsData || takesOnlyData)
                NoteIfNotData(argument, call.Name);
        }
    }

    private void NoteIfNotData(CheckedExpression argument, string callee)
    {
        if (block != BlockKind.GeneratedQuantities && MayVary(argument))
            StanRefuses(argument.Span, $"this argument of '{callee}' must be data");
    }

    /// <summary>By Stan's rule, which goes by where a variable is declared and not by what it holds.</summary>
    private bool MayVary(CheckedExpression expression) =>
        expression switch
        {
            { Type.IsDiscrete: true } and (CheckedVariable or CheckedIndexed or CheckedCall { Operator: null }) =>
                false,
            CheckedVariable { Symbol: { Role: SymbolRole.Argument } argument } => !function!.Parameters.Any(parameter =>
                parameter.Name == argument.Name && parameter.IsData
            ),
            CheckedVariable variable => variable.Symbol.Block is null or > BlockKind.TransformedData,
            _ => expression.Parts.Any(MayVary),
        };

    private void NotePartialSum(NameExpression name, CheckedExpression whole)
    {
        if (Array.Exists(ImpureSuffixes, name.Name.HasSuffix))
            StanRefuses(name.Span, "the function of reduce_sum may have no side effects");
        if (whole is CheckedConditional { WhenTrue.Type: var result } && result == StanType.Int)
            StanRefuses(name.Span, "the function of reduce_sum must return real");
    }
}
