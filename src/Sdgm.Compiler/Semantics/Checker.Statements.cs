using System.Diagnostics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

internal sealed partial class Checker
{
    private int loopDepth;
    private bool isInSizeOfBlockVariable;

    private CheckedStatement Check(Statement statement) =>
        statement switch
        {
            PlainDeclaration plain => Check(plain, SymbolRole.Local),
            TupleDeclaration tuple => new CheckedBlock(tuple.Span, Check(tuple, SymbolRole.Local)),
            Assignment assignment => Check(assignment),
            Increment increment => Check(increment),
            Sampling sampling => Check(sampling),
            CallStatement call => Check(call),
            Message message => new CheckedMessage(message.Span, message.Kind, [.. message.Parts.Select(CheckPart)]),
            Block inner => Check(inner),
            IfStatement branch => Check(branch),
            WhileStatement loop => new CheckedWhile(loop.Span, CheckCondition(loop.Condition), CheckTurn(loop.Body)),
            ForStatement { Last: null } loop => InScope(() => CheckEachLoop(loop)),
            ForStatement loop => InScope(() => CheckRangeLoop(loop)),
            Jump jump => Check(jump),
            Return exit => Check(exit),
            _ => throw new UnreachableException(),
        };

    private CheckedBlock Check(Block inner) => new(inner.Span, CheckInScope(inner.Statements));

    private CheckedExpression CheckPart(Expression part) =>
        part is StringLiteral text ? new CheckedText(text.Span, text.Value) : Check(part);

    private CheckedDeclaration Check(PlainDeclaration declaration, SymbolRole role)
    {
        Symbol Declared() => Declare(declaration.Span, declaration.Name, declaration.Type, role);
        CheckedDeclaration bare = CheckWithoutValue(declaration, role, outerSizes: [], Declared);
        CheckedExpression? value = declaration.Value is null ? null : CheckAssignable(bare.Type, declaration.Value);
        bare.Symbol.IsInOwnValue = bare.Symbol.IsMentioned;
        return bare with { Value = value };
    }

    /// <summary>The outer sizes are those of the arrays of tuples that it is a member of.</summary>
    private CheckedDeclaration CheckWithoutValue(
        PlainDeclaration declaration,
        SymbolRole role,
        CheckedExpression[] outerSizes,
        Func<Symbol> declare
    )
    {
        StanType type = declaration.Type;
        bool isBlockVariable = role == SymbolRole.BlockVariable;
        bool isParameter = isBlockVariable && block is BlockKind.Parameters or BlockKind.TransformedParameters;
        if (!isBlockVariable && (declaration.Kind.IsConstrained || declaration.Bounds.Any))
            diagnostics.CannotBeConstrained(declaration.Span, "a local variable");
        if (isParameter && type.HoldsInts)
            diagnostics.IntegerParameter(declaration.Span);

        CheckedExpression[] sizes = CheckSizes(declaration.ArraySizes.Concat(declaration.KindSizes), role);
        var bounds = new CheckedBounds(
            CheckBound(declaration.Bounds.Lower, type),
            CheckBound(declaration.Bounds.Upper, type),
            CheckBound(declaration.Bounds.Offset, type),
            CheckBound(declaration.Bounds.Multiplier, type)
        );
        return new(declaration.Span, declare(), declaration.Kind, [.. outerSizes, .. sizes], bounds, Value: null);
    }

    private CheckedExpression[] CheckSizes(IEnumerable<Expression> sizes, SymbolRole role)
    {
        isInSizeOfBlockVariable = role == SymbolRole.BlockVariable;
        CheckedExpression[] result = [.. sizes.Select(size => CheckInt(size, "a size"))];
        isInSizeOfBlockVariable = false;
        return result;
    }

    private CheckedExpression? CheckBound(Expression? bound, StanType bounded)
    {
        if (bound is null)
            return null;

        string expected = bounded.IsScalar ? bounded.ToString() : $"{bounded.Scalar} or {bounded}";
        StanType ofArray = new(bounded.Base);
        return Expect(bound, "this bound", expected, given =>
            bounded.Scalar.Accepts(given) || bounded.Accepts(given) || given == ofArray
        );
    }

    private CheckedStatement Check(Assignment assignment)
    {
        // The word is not reserved, so a variable of that name comes first.
        bool namesJacobian =
            assignment.Target is NameExpression { Name: "jacobian" } && !visible.ContainsKey("jacobian");
        if (namesJacobian && assignment is { IsCompound: true, Value: Call { Name: "add" } sum })
        {
            RequireJacobian(assignment.Target.Span, "'jacobian +='");
            return new CheckedIncrement(assignment.Span, CheckTerm(sum.Arguments[1]), IsJacobian: true);
        }

        // A density function may gather its terms in a variable.
        if (assignment.IsCompound && IsInDensity)
            NoteTerms(assignment.Value);
        CheckedExpression target = Check(assignment.Target);
        foreach (Expression part in Unpacked(assignment.Target))
            RequireAssignable(part);
        foreach (Symbol symbol in target.Variables)
            symbol.IsReassigned = true;
        if (assignment.Target is TupleLiteral unpacking)
            CheckUnpacking(unpacking, target);
        NoteAssignment(assignment, target);
        return new CheckedAssignment(
            assignment.Span,
            target,
            CheckAssignable(target.Type, assignment.Value),
            assignment.IsCompound
        );
    }

    private void RequireAssignable(Expression target)
    {
        Expression root = target;
        while (((root as Indexed)?.Target ?? (root as Projection)?.Tuple) is { } whole)
            root = whole;

        if (root is not NameExpression name)
            diagnostics.NotAssignable(target.Span);
        else if (visible.TryGetValue(name.Name, out Symbol? symbol) && WhyReadOnly(symbol) is { } reason)
            diagnostics.ReadOnly(name.Span, name.Name, reason);
    }

    private string? WhyReadOnly(Symbol symbol) =>
        symbol.Role switch
        {
            SymbolRole.Argument => "a function's argument",
            SymbolRole.LoopVariable => "a loop's variable",
            _ when symbol.Block != block => $"declared in the {ProgramSyntax.NameOf(symbol.Block!.Value)} block",
            _ => null,
        };

    private CheckedExpression CheckAssignable(StanType target, Expression expression)
    {
        CheckedExpression value = Check(expression);
        if (!target.IsError && !value.Type.IsError && !target.Accepts(value.Type))
            diagnostics.CannotAssign(value.Span, target, value.Type);
        return value;
    }

    private CheckedIncrement Check(Increment increment)
    {
        RequireTarget(increment.Span, "'target +='");
        NoteTerms(increment.Value);
        return new(increment.Span, CheckTerm(increment.Value));
    }

    private CheckedExpression CheckTerm(Expression term) =>
        Expect(term, "a term of the density", "a number or a container of numbers", type => !type.HoldsTuples);

    private CheckedCallStatement Check(CallStatement statement)
    {
        CheckedExpression call = CheckCall(statement.Call);
        if (!call.Type.IsError && call.Type != StanType.Void)
            diagnostics.UselessExpression(call.Span);
        return new(statement.Span, call);
    }

    private CheckedIf Check(IfStatement branch)
    {
        CheckedExpression condition = CheckCondition(branch.Condition);
        CheckedStatement then = Check(branch.Then);
        CheckedStatement? otherwise = branch.Else is null ? null : Check(branch.Else);
        return new(branch.Span, condition, then, otherwise);
    }

    private CheckedRangeLoop CheckRangeLoop(ForStatement loop)
    {
        CheckedExpression first = CheckInt(loop.First, "a loop's bound");
        CheckedExpression last = CheckInt(loop.Last!, "a loop's bound");
        Symbol symbol = Declare(loop.Span, loop.Name, StanType.Int, SymbolRole.LoopVariable);
        return new(loop.Span, symbol, first, last, CheckTurn(loop.Body));
    }

    private CheckedEachLoop CheckEachLoop(ForStatement loop)
    {
        CheckedExpression container = Expect(loop.First, "what a loop runs over", "a range or a container", type =>
            type.Axes > 0
        );
        StanType element = container.Type.IsError ? StanType.Error : container.Type.Element;
        Symbol symbol = Declare(loop.Span, loop.Name, element, SymbolRole.LoopVariable);
        return new(loop.Span, symbol, container, CheckTurn(loop.Body));
    }

    private CheckedStatement CheckTurn(Statement body)
    {
        loopDepth++;
        CheckedStatement result = Check(body);
        loopDepth--;
        return result;
    }

    private CheckedJump Check(Jump jump)
    {
        if (loopDepth == 0)
            diagnostics.OnlyAllowedIn(jump.Span, jump.IsBreak ? "'break'" : "'continue'", "in a loop");
        return new(jump.Span, jump.IsBreak);
    }

    private CheckedReturn Check(Return exit)
    {
        if (IsInDensity)
            NoteTerms(exit.Value);
        CheckedExpression? value = exit.Value is null ? null : Check(exit.Value);
        StanType type = value?.Type ?? StanType.Void;
        if (function is null)
            diagnostics.OnlyAllowedIn(exit.Span, "'return'", "in a function");
        else if (!type.IsError && !function.Result.Accepts(type))
            diagnostics.WrongType(
                value?.Span ?? exit.Span,
                $"the result of '{function.Name}'",
                $"{function.Result}",
                type
            );
        return new(exit.Span, value);
    }
}
