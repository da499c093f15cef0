using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>Resolves names and checks types. This file holds programs, functions and scopes.</summary>
/// <param name="functions">What can be called. The user's functions are added to it.</param>
/// <param name="diagnostics">Takes the errors.</param>
/// <param name="isLibrary">Whether the code is the compiler's own, which may call anything anywhere.</param>
/// <param name="seesUsers">Whether the user's functions can be called.</param>
/// <param name="templates">Inside a solver, the user's function and the templates that call it.</param>
internal sealed partial class Checker(
    FunctionTable functions,
    DiagnosticBag diagnostics,
    bool isLibrary = false,
    bool seesUsers = true,
    Instantiation? templates = null
)
{
    private const string JacobianPlaces = "in the transformed parameters block and in functions that end in _jacobian";

    private readonly Dictionary<string, Symbol> visible = [];
    private readonly Stack<string> declaredOrder = [];
    private BlockKind? block;
    private FunctionDefinition? function;
    private bool readsTarget;

    // The user's functions that add to the Jacobian. Older Stan allowed any function to have that suffix.
    private readonly HashSet<string> adjusting = [];

    public CheckedProgram CheckProgram(ProgramSyntax program)
    {
        NoteDefinitions(program.Functions);
        CheckFunctions(program.Functions);
        Dictionary<BlockKind, IReadOnlyList<CheckedStatement>> blocks = [];
        foreach (BlockKind kind in Enum.GetValues<BlockKind>())
        {
            block = kind;
            blocks[kind] =
                kind == BlockKind.Model ? CheckInScope(program[kind]) : [.. program[kind].SelectMany(CheckTopLevel)];
        }

        return new(blocks, readsTarget);
    }

    public CheckedFunction CheckFunction(FunctionDefinition definition) =>
        InScope(() =>
        {
            function = definition;
            Symbol[] parameters = [.. definition.Parameters.Select(DeclareArgument)];
            CheckedBlock body = Check(definition.Body!);
            if (definition.Result != StanType.Void && !ControlFlow.IsTakenToReturn(body))
                diagnostics.MissingReturn(definition.Span, definition.Name);
            function = null;
            return new CheckedFunction(parameters, body);
        });

    private static bool HasFormOfDensity(FunctionDefinition definition) =>
        definition.Result == StanType.Real
        && definition.Parameters is [var outcome, ..]
        && outcome.Type.IsDiscrete == definition.Name.HasSuffix("_lpmf");

    // All are listed before any body is checked, so that their order does not matter.
    private void CheckFunctions(IReadOnlyList<FunctionDefinition> definitions)
    {
        List<(FunctionDefinition Definition, Signature Signature)> defined = [];
        foreach (FunctionDefinition definition in definitions.OrderBy(definition => definition.Body is null))
        {
            if (List(definition) is { } signature && definition.Body is not null)
                defined.Add((definition, signature));
        }

        foreach ((FunctionDefinition definition, Signature signature) in defined)
            signature.Function = new(CheckFunction(definition));
    }

    /// <summary>Adds a user's function to the table. Null if it is there already.</summary>
    private Signature? List(FunctionDefinition definition)
    {
        string name = definition.Name;
        if (functions.Users(name).Exists(other => other.HasTypesOf(definition.Parameters)))
        {
            if (definition.Body is not null)
                diagnostics.AlreadyDeclared(definition.Span, name);
            return null;
        }

        if (definition.Body is null)
            diagnostics.NeverDefined(definition.Span, name);
        if (Distributions.IsDensity(name) && !HasFormOfDensity(definition))
            diagnostics.BadDensityFunction(definition.Span, name);
        if (
            Distributions.IsDensity(name)
            && functions.Library(name).Exists(own => own.HasTypesOf(definition.Parameters))
        )
            diagnostics.RedefinedDensity(definition.Span, name);
        if (Distributions.Normalised(name) != name)
            diagnostics.DefinedUnnormalised(definition.Span, name, Distributions.Normalised(name));

        string heading = Signature.Heading(definition.Result, name, definition.Parameters);
        var signature = new Signature(name, definition.Parameters, _ => definition.Result, heading) { IsUsers = true };
        functions.Add(signature);
        return signature;
    }

    private List<CheckedStatement> CheckTopLevel(Statement statement)
    {
        if (block is BlockKind.Data or BlockKind.Parameters && statement is not Declaration { Value: null })
        {
            diagnostics.OnlyDeclarations(statement.Span, ProgramSyntax.NameOf(block.Value));
            if (statement is not Declaration)
                return [];
        }

        return statement switch
        {
            PlainDeclaration plain => [Check(plain, SymbolRole.BlockVariable)],
            TupleDeclaration tuple => Check(tuple, SymbolRole.BlockVariable),
            _ => [Check(statement)],
        };
    }

    private List<CheckedStatement> CheckInScope(IEnumerable<Statement> statements) =>
        InScope(() => statements.Select(Check).ToList());

    private T InScope<T>(Func<T> check)
    {
        int outer = declaredOrder.Count;
        T result = check();
        while (declaredOrder.Count > outer)
            visible.Remove(declaredOrder.Pop());
        return result;
    }

    private Symbol DeclareArgument(Parameter parameter) =>
        Declare(parameter.Span, parameter.Name, parameter.Type, SymbolRole.Argument);

    private Symbol Declare(TextSpan span, string name, StanType type, SymbolRole role)
    {
        var symbol = new Symbol(name, type, role, block);
        if (name == "target" || name.HasSuffix("__"))
            diagnostics.ReservedName(span, name);
        NoteNameOfVariable(span, name);
        if (visible.TryAdd(name, symbol))
            declaredOrder.Push(name);
        else
            diagnostics.AlreadyDeclared(span, name);
        return symbol;
    }

    private bool InFunction(string suffix) => function?.Name.HasSuffix(suffix) == true;

    private void RequireTarget(TextSpan span, string what)
    {
        bool isAllowed = isLibrary || block == BlockKind.Model || InFunction("_lp");
        if (!isAllowed)
            diagnostics.OnlyAllowedIn(span, what, "in the model block and in functions that end in _lp");
    }

    private void RequireJacobian(TextSpan span, string what)
    {
        bool isAllowed = isLibrary || block == BlockKind.TransformedParameters || InFunction("_jacobian");
        if (!isAllowed)
            diagnostics.OnlyAllowedIn(span, what, JacobianPlaces);
        else if (function is not null)
            adjusting.Add(function.Name);
    }

    private void RequireRandomNumbers(TextSpan span, string what)
    {
        const string Places =
            "in the statements of transformed data and generated quantities, and in functions that end in _rng";
        bool isInQuantities = block == BlockKind.GeneratedQuantities && !isInSizeOfBlockVariable;
        bool isAllowed = block == BlockKind.TransformedData || isInQuantities || InFunction("_rng");
        if (!isAllowed)
            diagnostics.OnlyAllowedIn(span, what, Places);
    }
}
