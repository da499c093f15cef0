using System.Diagnostics;
using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

// Declarations, assignments and increments.
internal sealed partial class Lowerer
{
    private void Lower(CheckedStatement statement)
    {
        if (statement is not CheckedBlock)
            At(statement.Span);

        switch (statement)
        {
            case CheckedDeclaration declaration:
                frame.Variables[declaration.Symbol] = Declare(declaration);
                break;
            case CheckedAssignment { Target.Type.HoldsTuples: true } assignment:
                AssignTuple(assignment);
                break;
            case CheckedAssignment assignment:
                Assign(assignment);
                break;
            case CheckedIncrement when frame.DropsJacobian:
            case CheckedIncrement { IsJacobian: true } when !HasJacobian:
                break;
            case CheckedIncrement increment:
                Increment(increment.Value);
                break;
            case CheckedCallStatement call:
                Evaluate(call.Call);
                break;
            case CheckedMessage message:
                LowerMessage(message);
                break;
            case CheckedBlock block:
                LowerSequence([.. block.Statements]);
                break;
            case CheckedIf branch:
                LowerIf(branch);
                break;
            case CheckedRangeLoop loop:
                LowerRangeLoop(loop);
                break;
            case CheckedEachLoop loop:
                LowerEachLoop(loop);
                break;
            case CheckedWhile loop:
                LowerOpenLoop(loop, 0, "turn", _ => Evaluate(loop.Condition).Atom);
                break;
            case CheckedJump jump:
                Leave(frame.Scopes[^1], stopsLoop: jump.IsBreak);
                break;
            case CheckedReturn exit:
                LowerReturn(exit);
                break;
            default:
                throw new UnreachableException();
        }
    }

    private Value Declare(CheckedDeclaration declaration)
    {
        string name = declaration.Name;
        Atom[] sizes = SizesOf(declaration);
        if (declaration.Value is null)
            return ir.Allocate(declaration.Type, sizes, name, startsUnset: true);
        if (declaration.Symbol.IsInOwnValue)
            frame.Variables[declaration.Symbol] = ir.Allocate(declaration.Type, sizes, name, startsUnset: true);

        Value initial = ir.Promote(Evaluate(declaration.Value), declaration.Type);
        ir.AssertSameSizes(sizes, initial.Sizes, $"'{name}' has size {{0}}, but is given a value of size {{1}}");
        if (declaration.Symbol.IsReassigned)
        {
            Value variable = ir.Allocate(declaration.Type, sizes, name);
            ir.Copy(initial, variable);
            return variable;
        }

        // A variable that never changes needs no storage of its own, if what it views never changes either.
        Value sized = initial with { Sizes = sizes };
        bool staysValid = sized.IsView && sized.Reads.All(storage => storage.IsFinal);
        return Named(staysValid ? sized : ir.Snapshot(sized, name), name);
    }

    private void Assign(CheckedAssignment assignment)
    {
        Value target = Locate(assignment.Target);
        Storage storage = target.Storage;

        // Indexes that live in the variable itself must be read before it changes.
        if (target.Reads.Skip(1).Contains(storage))
            target = Locate(assignment.Target, copiesIndexes: true);

        // With an array of indexes an element may repeat, and then only the last addition counts.
        bool mayAddInPlace = assignment.IsCompound && storage.Type == IrType.Real && !target.MayRepeat;
        CheckedCall? sum = mayAddInPlace && assignment.Value is CheckedCall { Operator: "+" or "-" } call ? call : null;

        Value value = Evaluate(sum is null ? assignment.Value : sum.Arguments[1]);
        if (value.Reads.Contains(storage))
            value = ir.Snapshot(value);
        AssertFits(target, value);
        ir.Copy(
            sum?.Operator == "-" ? value.Mapped(element => ir.Negate(ir.ToReal(element))) : value,
            target,
            adds: sum is not null
        );
    }

    /// <summary>Every member is worked out before any is assigned, so that <c>(a, b) = (b, a)</c> swaps them.</summary>
    private void AssignTuple(CheckedAssignment assignment)
    {
        Value[] targets = [.. Locate(assignment.Target, copiesIndexes: true).Leaves];
        bool ReadsTarget(Value leaf) => targets.Any(target => leaf.Reads.Contains(target.Storage));
        Value whole = Evaluate(assignment.Value).EachLeaf(leaf => ReadsTarget(leaf) ? ir.Snapshot(leaf) : leaf);
        foreach ((Value target, Value value) in targets.Zip(whole.Leaves))
        {
            AssertFits(target, value);
            ir.Copy(value, target);
        }
    }

    private void AssertFits(Value target, Value value) =>
        ir.AssertSameSizes(
            target.Sizes,
            value.Sizes,
            $"'{target.Storage.Name}' has size {{0}} here, but is given a value of size {{1}}"
        );

    private void Increment(CheckedExpression expression)
    {
        if (targetSoFar is null)
        {
            AddToTarget(expression, negated: false);
            return;
        }

        // Any part may read the target, so the whole is worked out before it is added.
        Value value = Evaluate(expression);
        ir.ForEach(value.Sizes, indexes => ir.Store(targetSoFar, null, value.Element(indexes), adds: true));
    }

    /// <summary>Sends each term straight to the target, so that its loop can run its own reverse sweep.</summary>
    private void AddToTarget(CheckedExpression expression, bool negated)
    {
        switch (Replaced(expression))
        {
            case CheckedCall { Name: "lib_unless", Signature.IsUsers: false, Arguments: [var condition, var term] }:
                ir.MaskingTarget(ir.Not(Evaluate(condition).Atom), () => AddToTarget(term, negated));
                break;
            case CheckedCall { Operator: "+" or "-", Type.IsScalar: true, Type.HoldsInts: false } sum:
                if (sum.Arguments is [var first, _])
                    AddToTarget(first, negated);
                AddToTarget(sum.Arguments[^1], negated ^ (sum.Operator == "-"));
                break;
            case CheckedCall { Name: "sum", Signature.IsUsers: false, Type.HoldsInts: false } sum:
                AddToTarget(sum.Arguments[0], negated);
                break;
            case CheckedConditional { WhenFalse: CheckedNumber { Value: 0 } } term:
                ir.If(Evaluate(term.Condition).Atom, () => AddToTarget(term.WhenTrue, negated));
                break;
            case CheckedCall { Type.IsScalar: true, Signature.Function: not null } call:
                AddCallToTarget(call, negated);
                break;
            default:
                Value value = Evaluate(expression);
                ir.ForEach(value.Sizes, indexes => ir.AddTarget(value.Element(indexes), negated));
                break;
        }
    }

    private void AddCallToTarget(CheckedCall call, bool negated)
    {
        Value[] arguments = EvaluateArguments(call);
        Atom[] sizes = call.Overload.Lifting == Lifting.None ? [] : Broadcast(call, arguments);
        ir.ForEach(sizes, indexes =>
            OnElements(call, arguments, indexes, elements => InlineIntoTarget(call, elements, negated))
        );
    }
}
