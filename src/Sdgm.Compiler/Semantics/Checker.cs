using System.Diagnostics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Text;

namespace Sdgm.Compiler.Semantics;

/// <summary>Resolves names and checks types. This file holds programs, functions and statements.</summary>
internal sealed partial class Checker(
    FunctionTable functions,
    DiagnosticBag diagnostics,
    bool isLibrary = false,
    bool seesUsers = true
)
{
    private readonly Dictionary<string, Symbol> visible = [];
    private readonly Stack<string> declaredOrder = [];
    private BlockKind? block;
    private FunctionDefinition? function;
    private int loopDepth;
    private bool onlyDataAllowed;

    /// <summary>Whether the program reads the density accumulated so far.</summary>
    public bool ReadsTarget { get; private set; }

    private bool MayIncrement => isLibrary || block == BlockKind.Model || InFunction("_lp");

    private bool MayAdjustJacobian => isLibrary || block == BlockKind.TransformedParameters || InFunction("_jacobian");

    public ProgramSyntax CheckProgram(ProgramSyntax program)
    {
        CheckFunctions(program.Functions);
        Dictionary<BlockKind, IReadOnlyList<Statement>> blocks = [];
        foreach (BlockKind kind in Enum.GetValues<BlockKind>())
        {
            block = kind;
            blocks[kind] =
                kind == BlockKind.Model
                    ? InScope(() => program[kind].Select(Check).ToList())
                    : [.. program[kind].Select(CheckTopLevel)];
        }

        return new([], blocks);
    }

    public CheckedFunction CheckFunction(FunctionDefinition definition) =>
        InScope(() =>
        {
            function = definition;
            Symbol[] parameters =
            [
                .. definition.Parameters.Select(parameter =>
                    Declare(parameter.Span, parameter.Name, parameter.Type, SymbolRole.Argument)
                ),
            ];
            var body = (Block)Check(definition.Body!);
            if (definition.Result != StanType.Void && !ControlFlow.NeverRunsOn(body))
                diagnostics.MissingReturn(definition.Span, definition.Name);
            function = null;
            return new CheckedFunction(parameters, body);
        });

    private void CheckFunctions(IReadOnlyList<FunctionDefinition> definitions)
    {
        List<(FunctionDefinition Definition, Signature Signature)> defined = [];
        foreach (FunctionDefinition definition in definitions.OrderBy(definition => definition.Body is null))
        {
            (string name, IReadOnlyList<Parameter> parameters) = (definition.Name, definition.Parameters);
            bool known = functions
                .Users(name)
                .Exists(other => other.Parameters.Select(p => p.Type).SequenceEqual(parameters.Select(p => p.Type)));
            if (known && definition.Body is not null)
                diagnostics.AlreadyDeclared(definition.Span, name);
            if (!known && definition.Body is null)
                diagnostics.NeverDefined(definition.Span, name);
            if (known)
                continue;
            if (
                Distributions.IsDensity(name)
                && (
                    definition.Result != StanType.Real
                    || parameters.Count == 0
                    || parameters[0].Type.HoldsInts != name.HasSuffix("_lpmf")
                )
            )
                diagnostics.BadDensityFunction(definition.Span, name);
            var signature = new Signature(
                name,
                parameters,
                _ => definition.Result,
                $"{definition.Result} {name}({string.Join(", ", parameters.Select(p => $"{p.Type} {p.Name}"))})"
            )
            {
                IsUsers = true,
            };
            functions.Add(signature);
            if (definition.Body is not null)
                defined.Add((definition, signature));
        }

        foreach ((FunctionDefinition definition, Signature signature) in defined)
            signature.Function = new(CheckFunction(definition));
    }

    private bool InFunction(string suffix) => function?.Name.HasSuffix(suffix) == true;

    private T InScope<T>(Func<T> check)
    {
        int outer = declaredOrder.Count;
        T result = check();
        while (declaredOrder.Count > outer)
            visible.Remove(declaredOrder.Pop());
        return result;
    }

    private Symbol Declare(TextSpan span, string name, StanType type, SymbolRole role)
    {
        var symbol = new Symbol(name, type, role, block);
        if (name == "target" || name.HasSuffix("__"))
            diagnostics.ReservedName(span, name);
        if (visible.TryAdd(name, symbol))
            declaredOrder.Push(name);
        else
            diagnostics.AlreadyDeclared(span, name);
        return symbol;
    }

    private Statement CheckTopLevel(Statement statement)
    {
        if (block is BlockKind.Data or BlockKind.Parameters && statement is not Declaration { Value: null })
        {
            diagnostics.OnlyDeclarations(statement.Span, ProgramSyntax.NameOf(block.Value));
            if (statement is not Declaration)
                return statement;
        }

        return statement is Declaration declaration ? Check(declaration, SymbolRole.BlockVariable) : Check(statement);
    }

    private Statement Check(Statement statement) =>
        statement switch
        {
            Declaration declaration => Check(declaration, SymbolRole.Local),
            Assignment assignment => Check(assignment),
            Increment increment => Check(increment),
            Sampling sampling => Check(sampling),
            CallStatement call => Check(call),
            Message message => message with
            {
                Parts = [.. message.Parts.Select(part => part is StringLiteral ? part : Check(part))],
            },
            Block inner => InScope(() => inner with { Statements = [.. inner.Statements.Select(Check)] }),
            IfStatement branch => branch with
            {
                Condition = CheckCondition(branch.Condition),
                Then = Check(branch.Then),
                Else = branch.Else is null ? null : Check(branch.Else),
            },
            WhileStatement loop => loop with
            {
                Condition = CheckCondition(loop.Condition),
                Body = CheckLoopBody(loop.Body),
            },
            ForStatement loop => InScope(() => Check(loop)),
            Jump jump => Check(jump),
            Return exit => Check(exit),
            _ => throw new UnreachableException(),
        };

    private Declaration Check(Declaration declaration, SymbolRole role)
    {
        StanType type = declaration.Type;
        if (role == SymbolRole.Local && (declaration.Kind.IsConstrained || declaration.Bounds.Any))
            diagnostics.CannotBeConstrained(declaration.Span, "a local variable");
        if (
            role == SymbolRole.BlockVariable
            && type.HoldsInts
            && block is BlockKind.Parameters or BlockKind.TransformedParameters
        )
            diagnostics.IntegerParameter(declaration.Span);

        onlyDataAllowed = role == SymbolRole.BlockVariable;
        Expression[] arraySizes = [.. declaration.ArraySizes.Select(size => CheckInt(size, "a size"))],
            kindSizes = [.. declaration.KindSizes.Select(size => CheckInt(size, "a size"))];
        onlyDataAllowed = false;

        Expression? Bound(Expression? bound) =>
            bound is null
                ? null
                : Expect(bound, "this bound", type.IsScalar ? type.ToString() : $"{type.Scalar} or {type}", given =>
                    type.Scalar.Accepts(given) || type.Accepts(given) || given == type with { Rank = 0 }
                );
        Bounds bounds = declaration.Bounds;
        bounds = new(Bound(bounds.Lower), Bound(bounds.Upper), Bound(bounds.Offset), Bound(bounds.Multiplier));
        Expression? value = declaration.Value is null ? null : CheckAssignable(type, Check(declaration.Value));
        return declaration with
        {
            ArraySizes = arraySizes,
            KindSizes = kindSizes,
            Bounds = bounds,
            Value = value,
            Symbol = Declare(declaration.Span, declaration.Name, type, role),
        };
    }

    private Statement Check(Assignment assignment)
    {
        if (
            assignment
                is { Target: NameExpression { Name: "jacobian" }, IsCompound: true, Value: Call { Name: "add" } sum }
            && !visible.ContainsKey("jacobian")
        )
        {
            if (!MayAdjustJacobian)
                diagnostics.OnlyAllowedIn(
                    assignment.Target.Span,
                    "'jacobian +='",
                    "in the transformed parameters block and in functions that end in _jacobian"
                );
            return new Increment(assignment.Span, Check(sum.Arguments[1]));
        }

        Expression target = Check(assignment.Target),
            root = target;
        while (root is Indexed indexed)
            root = indexed.Target;
        if (root is not NameExpression name)
            diagnostics.NotAssignable(target.Span);
        else if (name.Symbol is { } symbol)
        {
            symbol.IsReassigned = true;
            string? reason =
                symbol.Role == SymbolRole.Argument ? "a function's argument"
                : symbol.Role == SymbolRole.LoopVariable ? "a loop's variable"
                : symbol.Block != block ? $"declared in the {ProgramSyntax.NameOf(symbol.Block!.Value)} block"
                : null;
            if (reason is not null)
                diagnostics.ReadOnly(name.Span, name.Name, reason);
        }

        return assignment with
        {
            Target = target,
            Value = CheckAssignable(target.Type, Check(assignment.Value)),
        };
    }

    private Expression CheckAssignable(StanType target, Expression value)
    {
        if (!target.IsError && !value.Type.IsError && !target.Accepts(value.Type))
            diagnostics.CannotAssign(value.Span, target, value.Type);
        return value;
    }

    private Increment Check(Increment increment)
    {
        RequireTarget(increment.Span, "'target +='");
        return increment with { Value = Check(increment.Value) };
    }

    private void RequireTarget(TextSpan span, string what)
    {
        if (!MayIncrement)
            diagnostics.OnlyAllowedIn(span, what, "in the model block and in functions that end in _lp");
    }

    private CallStatement Check(CallStatement statement)
    {
        Expression call = CheckCall(statement.Call);
        if (!call.Type.IsError && call.Type != StanType.Void)
            diagnostics.UselessExpression(call.Span);
        return call is Call resolved ? statement with { Call = resolved } : statement;
    }

    private ForStatement Check(ForStatement loop)
    {
        Expression first = loop.Last is null
            ? Expect(loop.First, "what a loop runs over", "a range or a container", type => !type.IsScalar)
            : CheckInt(loop.First, "a loop's bound");
        Expression? last = loop.Last is null ? null : CheckInt(loop.Last, "a loop's bound");
        Symbol symbol = Declare(
            loop.Span,
            loop.Name,
            last is not null ? StanType.Int
                : first.Type.IsError ? first.Type
                : first.Type.Element,
            SymbolRole.LoopVariable
        );
        return loop with { First = first, Last = last, Symbol = symbol, Body = CheckLoopBody(loop.Body) };
    }

    private Statement CheckLoopBody(Statement body)
    {
        loopDepth++;
        Statement result = Check(body);
        loopDepth--;
        return result;
    }

    private Jump Check(Jump jump)
    {
        if (loopDepth == 0)
            diagnostics.OnlyAllowedIn(jump.Span, jump.IsBreak ? "'break'" : "'continue'", "in a loop");
        return jump;
    }

    private Return Check(Return exit)
    {
        Expression? value = exit.Value is null ? null : Check(exit.Value);
        StanType type = value?.Type ?? StanType.Void;
        if (function is null)
            diagnostics.OnlyAllowedIn(exit.Span, "'return'", "in a function");
        else if (!type.IsError && !function.Result.Accepts(type))
            diagnostics.WrongType(
                value?.Span ?? exit.Span,
                $"the result of '{function.Name}'",
                function.Result.ToString(),
                type
            );
        return exit with { Value = value };
    }
}
