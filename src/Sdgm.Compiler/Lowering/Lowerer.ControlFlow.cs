using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

// Branches, loops and jumps.
internal sealed partial class Lowerer
{
    private const string CountsTooFar = "this loop would count past the largest int";

    /// <summary>Lowers statements in turn. Those after a possible jump run only if it was not taken.</summary>
    private void LowerSequence(CheckedStatement[] statements)
    {
        if (!frame.IsLibrary)
            truncations.Read(statements);
        int jumping = Array.FindIndex(statements, statement => ControlFlow.PossibleExits(statement) != Exits.None);
        foreach (CheckedStatement plain in jumping < 0 ? statements : statements[..jumping])
            Lower(plain);
        if (jumping >= 0)
            LowerJumping(statements[jumping], statements[(jumping + 1)..]);
    }

    private void LowerJumping(CheckedStatement statement, CheckedStatement[] rest)
    {
        // After an arm that always jumps, the rest belongs to the other arm, and needs no flag.
        if (rest.Length > 0 && statement is CheckedIf branch && ControlFlow.NeverRunsOn(branch.Then))
        {
            var otherwise = new CheckedBlock(branch.Span, branch.Else is null ? rest : [branch.Else, .. rest]);
            Lower(branch with { Else = otherwise });
            return;
        }

        Lower(statement);
        if (rest.Length > 0 && !ControlFlow.NeverRunsOn(statement))
            ir.If(ir.Load(frame.Scopes[^1].Live!), () => LowerSequence(rest));
    }

    private void LowerIf(CheckedIf branch)
    {
        Atom condition = Evaluate(branch.Condition).Atom;
        if (
            branch is { Then: CheckedBlock { Statements: [CheckedMessage only] }, Else: null }
            && only.Kind == MessageKind.Reject
            && HasSimpleParts(only)
        )
        {
            At(only.Span);
            RejectIf(condition, only);
            return;
        }

        ir.If(condition, () => Lower(branch.Then), branch.Else is null ? null : () => Lower(branch.Else));
    }

    private void LowerReturn(CheckedReturn exit)
    {
        if (exit.Value is not null)
            frame.Result!.Set(Evaluate(exit.Value));
        foreach (JumpScope scope in frame.Scopes)
            Leave(scope, stopsLoop: true);
    }

    private void Leave(JumpScope scope, bool stopsLoop)
    {
        ir.Store(scope.Live!, null, false);
        if (stopsLoop && scope.Running is not null)
            ir.Store(scope.Running, null, 0);
    }

    private void LowerRangeLoop(CheckedRangeLoop loop)
    {
        void Bind(Atom index) => frame.Variables[loop.Symbol] = Value.Of(index);

        Atom first = ir.ToInt(Evaluate(loop.First).Atom);
        if (Mutation.MayChange(loop.Last, by: loop.Body))
        {
            LowerOpenLoop(loop, first, loop.Symbol.Name, index =>
            {
                Bind(index);
                return ir.AtMost(index, Evaluate(loop.Last).Atom);
            });
            return;
        }

        Atom last = ir.ToInt(Evaluate(loop.Last).Atom);
        Atom hasEnd = ir.Less(last, int.MaxValue);
        Exits exits = ControlFlow.PossibleExits(loop.Body);
        Storage? running = RunningFlag(exits);
        if (running is null)
            ir.Assert(hasEnd, guards: [], CountsTooFar);

        // With a way out, the largest int is a usual way to say that there is no end.
        Atom end = ir.Add(running is null ? last : ir.Numeric(Ops.IntMin, last, int.MaxValue - 1), 1);
        ir.For(
            first,
            end,
            index =>
            {
                Bind(index);
                LowerTurn(exits, running, () => Lower(loop.Body));
            },
            loop.Symbol.Name,
            running
        );
        if (running is not null)
            ir.If(ir.Not(hasEnd), () => AssertStopped(running));
    }

    private void LowerEachLoop(CheckedEachLoop loop)
    {
        Value items = ir.Materialise(Evaluate(loop.Container));
        if (items.Type == StanType.Matrix)
            items = ir.Flatten(items, StanType.Vector);

        bool mayChange = Mutation.MayChange(loop.Container, by: loop.Body);
        Exits exits = ControlFlow.PossibleExits(loop.Body);
        Storage? running = RunningFlag(exits);
        ir.For(
            0,
            items.Sizes[0],
            index =>
            {
                Value item = mayChange ? ir.Snapshot(items.At(index)) : ir.Materialise(items.At(index));
                frame.Variables[loop.Symbol] = Named(item, loop.Symbol.Name);
                LowerTurn(exits, running, () => Lower(loop.Body));
            },
            running: running
        );
    }

    /// <summary>A loop that asks before each turn whether to go on.</summary>
    private void LowerOpenLoop(CheckedLoop loop, Atom first, string name, Func<Atom, Atom> goesOn)
    {
        Exits exits = ControlFlow.PossibleExits(loop.Body) | Exits.Break;
        Storage running = RunningFlag(exits)!;
        void Turn(Atom index) =>
            ir.If(goesOn(index), () => Lower(loop.Body), () => Leave(frame.Scopes[^1], stopsLoop: true));

        ir.For(first, Loop.OpenEnd, index => LowerTurn(exits, running, () => Turn(index)), name, running);
        AssertStopped(running);
    }

    private Storage? RunningFlag(Exits exits) =>
        exits is Exits.None or Exits.Continue ? null : ir.Cell(IrType.Int, 1, "running");

    private void AssertStopped(Storage running) => ir.Assert(ir.Not(ir.Load(running)), guards: [], CountsTooFar);

    private void LowerTurn(Exits exits, Storage? running, Action lowerBody)
    {
        Storage? live = exits == Exits.None ? null : ir.Cell(IrType.Bool, true, "live");
        frame.Scopes.Add(new(live, running));
        lowerBody();
        frame.Scopes.RemoveAt(frame.Scopes.Count - 1);
    }
}
