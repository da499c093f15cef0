using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;

namespace Sdgm.Compiler.Lowering;

internal sealed partial class Lowerer
{
    /// <summary>Lowers statements in turn. Those after a possible jump run only if it was not taken.</summary>
    private void LowerSequence(Statement[] statements)
    {
        for (int i = 0; i < statements.Length; i++)
        {
            Statement statement = statements[i];
            if (ControlFlow.PossibleExits(statement) == Exits.None)
            {
                Lower(statement);
                continue;
            }

            Statement[] rest = statements[(i + 1)..];
            if (statement is IfStatement branch && ControlFlow.NeverRunsOn(branch.Then) && rest.Length > 0)
            {
                Lower(
                    branch with
                    {
                        Else = new Block(branch.Span, branch.Else is null ? rest : [branch.Else, .. rest]),
                    }
                );
                return;
            }

            Lower(statement);
            if (rest.Length > 0 && !ControlFlow.NeverRunsOn(statement))
                ir.If(ir.Load(frame.Scopes[^1].Live!), () => LowerSequence(rest));
            return;
        }
    }

    private void Lower(Statement statement)
    {
        if (statement is not Block)
            At(statement.Span);
        switch (statement)
        {
            case Declaration declaration:
                Declare(declaration);
                break;
            case Assignment assignment:
                Assign(assignment);
                break;
            case Increment increment:
                AddToTarget(increment.Value, negated: false);
                break;
            case CallStatement call:
                Evaluate(call.Call);
                break;
            case Message message:
                LowerMessage(message, true);
                break;
            case Block block:
                LowerSequence([.. block.Statements]);
                break;
            case IfStatement
            {
                Then: Block { Statements: [Message { Kind: MessageKind.Reject } message] },
                Else: null
            } guard when HasSimpleParts(message):
                Atom holds = Evaluate(guard.Condition).Atom;
                At(message.Span);
                LowerMessage(message, holds);
                break;
            case IfStatement branch:
                ir.If(
                    Evaluate(branch.Condition).Atom,
                    () => Lower(branch.Then),
                    branch.Else is null ? null : () => Lower(branch.Else)
                );
                break;
            case ForStatement loop:
                LowerFor(loop);
                break;
            case WhileStatement loop:
                LowerWhile(loop);
                break;
            case Jump jump:
                Leave(frame.Scopes[^1], stopsLoop: jump.IsBreak);
                break;
            case Return exit:
                if (exit.Value is not null)
                    frame.Result!.Set(Evaluate(exit.Value));
                foreach (JumpScope scope in frame.Scopes)
                    Leave(scope, stopsLoop: true);
                break;
        }
    }

    private void Leave(JumpScope scope, bool stopsLoop)
    {
        ir.Store(scope.Live!, null, false);
        if (stopsLoop && scope.Running is not null)
            ir.Store(scope.Running, null, 0);
    }

    private void Declare(Declaration declaration)
    {
        Atom[] sizes = SizesOf(declaration);
        Value? initial = declaration.Value is null ? null : ir.Promote(Evaluate(declaration.Value), declaration.Type);
        if (initial is not null)
            ir.AssertSameSizes(
                sizes,
                initial.Sizes,
                $"'{declaration.Name}' has size {{0}}, but is given a value of size {{1}}"
            );
        if (initial is not null && !declaration.Symbol!.IsReassigned)
        {
            initial = initial with { Sizes = sizes };
            bool staysValid = initial.IsView && initial.Reads.All(storage => storage.IsSettled);
            frame.Variables[declaration.Symbol] = Named(
                staysValid ? initial : ir.Snapshot(initial, declaration.Name),
                declaration.Name
            );
            return;
        }

        Value variable = frame.Variables[declaration.Symbol!] = ir.Allocate(
            declaration.Type,
            sizes,
            declaration.Name,
            startsUnset: initial is null
        );
        if (initial is not null)
            ir.Copy(initial, variable);
    }

    private void Assign(Assignment assignment)
    {
        Value target = Locate(assignment.Target);
        Storage storage = target.Reads[0];
        string sizeFault = $"'{storage.Name}' has size {{0}} here, but is given a value of size {{1}}";

        // Indexes that live in the variable itself must be read before it changes.
        if (assignment.Target is Indexed && target.Reads.Skip(1).Contains(storage))
            target = Locate(assignment.Target, copiesIndexes: true);

        // With an array of indexes an element may repeat, and then only the last addition counts.
        bool addsInPlace =
            assignment is { IsCompound: true, Value: Call { Name: "add" or "subtract" } }
            && storage.Type == IrType.Real
            && !target.MayRepeat;
        Value value = Evaluate(addsInPlace ? ((Call)assignment.Value).Arguments[1] : assignment.Value);
        if (value.Reads.Contains(storage))
            value = ir.Snapshot(value);
        ir.AssertSameSizes(target.Sizes, value.Sizes, sizeFault);
        bool negated = addsInPlace && ((Call)assignment.Value).Name == "subtract";
        ir.Copy(
            negated ? value with { Element = indexes => ir.Numeric(Ops.Negate, value.Element(indexes)) } : value,
            target,
            addsInPlace
        );
    }

    private void LowerFor(ForStatement loop)
    {
        Value first = Evaluate(loop.First);
        if (loop.Last is not null)
        {
            LowerLoop(
                ir.Convert(first.Atom, IrType.Int),
                ir.Add(Evaluate(loop.Last).Atom, 1),
                loop.Name,
                loop.Body,
                index => frame.Variables[loop.Symbol!] = Value.Of(index)
            );
            return;
        }

        Value items = ir.Materialise(first);
        if (items.Type == StanType.Matrix)
            items = ir.Flatten(items, StanType.Vector);
        LowerLoop(0, items.Sizes[0], "i", loop.Body, index =>
            frame.Variables[loop.Symbol!] = Named(ir.Materialise(items.At(index)), loop.Name)
        );
    }

    private void LowerWhile(WhileStatement loop) =>
        LowerLoop(
            0,
            int.MaxValue,
            "turn",
            new IfStatement(loop.Span, loop.Condition, loop.Body, new Jump(loop.Span, IsBreak: true)),
            _ => { }
        );

    private void LowerLoop(Atom from, Atom to, string name, Statement body, Action<Atom> bind)
    {
        Exits exits = ControlFlow.PossibleExits(body);
        Storage? running = (exits & ~Exits.Continue) == Exits.None ? null : ir.Cell(IrType.Int, 1, "running");
        ir.For(
            from,
            to,
            index =>
            {
                bind(index);
                frame.Scopes.Add(new(exits == Exits.None ? null : ir.Cell(IrType.Bool, true, "live"), running));
                Lower(body);
                frame.Scopes.RemoveAt(frame.Scopes.Count - 1);
            },
            name,
            running
        );
    }

    /// <summary>Sends each term straight to the target, with no sum between, so that its loop can run its own reverse sweep.</summary>
    private void AddToTarget(Expression expression, bool negated)
    {
        switch (expression)
        {
            case Call { Operator: "+" or "-", Type.IsScalar: true, Type.HoldsInts: false } sum:
                for (int i = 0; i < sum.Arguments.Count; i++)
                    AddToTarget(sum.Arguments[i], negated ^ (sum.Operator == "-" && i == sum.Arguments.Count - 1));
                break;
            case Call { Name: "sum", Overload.Signature.IsUsers: false } sum:
                AddToTarget(sum.Arguments[0], negated);
                break;
            case Call { Type.IsScalar: true, Overload: { Signature.Function: not null } overload } call:
                Value[] arguments = [.. call.Arguments.Select(Evaluate)];
                if (overload.Lifting == Lifting.None)
                    InlineIntoTarget(call, arguments, negated);
                else
                    ir.ForEach(Broadcast(overload, arguments), indexes =>
                        InlineIntoTarget(call, ElementsAt(overload, arguments, indexes), negated)
                    );
                break;
            default:
                Value value = Evaluate(expression);
                ir.ForEach(value.Sizes, indexes => AddTerm(value.Element(indexes), negated));
                break;
        }
    }

    private void AddTerm(Atom term, bool negated)
    {
        if (targetSoFar is null)
            ir.AddTarget(term, negated);
        else
            ir.Store(targetSoFar, null, negated ? ir.Numeric(Ops.Negate, term) : term, adds: true);
    }
}
