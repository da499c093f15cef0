using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Removes branches that are per lane. Each arm runs, if any lane takes it, with its effects confined to those lanes.
/// Where an effect cannot be confined, the lanes must agree on the branch instead.
/// </summary>
internal sealed class Masking(Atom mask, Code arm)
{
    private readonly HashSet<Variable> local = Locals(arm);
    private readonly Dictionary<Atom, Atom> entered = [];

    // Brings the values from outside into the arm.
    private readonly Code entry = [];

    public static Code Apply(Code code)
    {
        Code result = [];
        foreach (Instruction original in code)
        {
            Instruction instruction = original.MapBodies(Apply);
            if (instruction is Branch { Condition.IsPerLane: true } branch)
                AddBranch(result, branch);
            else
                result.Add(instruction);
        }

        return result;
    }

    private static void AddBranch(Code result, Branch branch)
    {
        int line = branch.Line;
        if (!CanMask(branch.Then) || !CanMask(branch.Else))
        {
            result.Add(branch with { Condition = result.AddLet(line, Ops.Uniform, branch.Condition) });
            return;
        }

        if (branch.Then.Count > 0)
            new Masking(branch.Condition, branch.Then).AddArm(result, line);
        if (branch.Else.Count > 0)
            new Masking(result.AddLet(line, Ops.Not, branch.Condition), branch.Else).AddArm(result, line);
    }

    private static HashSet<Variable> Locals(Code code) =>
        [.. code.Flatten().Select(instruction => instruction.Introduces).OfType<Variable>()];

    private static bool CanMask(Code arm)
    {
        HashSet<Variable> local = Locals(arm);
        return arm.Flatten()
            .TrueForAll(instruction =>
                instruction switch
                {
                    { HasEffect: true } => false,

                    // It might never end on the meaningless values of lanes that did not take the arm.
                    Loop { Running: not null } => false,
                    Store store => store.Target.IsPerLane || local.Contains(store.Target),
                    _ => instruction.Writes is null || local.Contains(instruction.Writes),
                }
            );
    }

    private static Temp PerLane(IrType type) => new(type) { IsPerLane = true, IsDependent = true };

    private void AddArm(Code result, int line)
    {
        Code confined = Confine(arm);
        Temp isTaken = result.AddLet(line, Ops.Any, mask);
        result.Add(new Branch(isTaken, [.. entry, .. confined], []) { Line = line });
    }

    private Code Confine(Code code)
    {
        Code result = [];
        foreach (Instruction original in code)
        {
            Instruction instruction = original
                .MapOperands(operand => Entered(operand, original.Line))
                .MapBodies(Confine);
            result.Add(Confine(instruction, result));
        }

        return result;
    }

    /// <summary>The instruction's masked form. What that needs first is added to the code before it.</summary>
    private Instruction Confine(Instruction instruction, Code before)
    {
        int line = instruction.Line;
        Temp Let(Op op, params Atom[] operands) => before.AddLet(line, op, operands);

        switch (instruction)
        {
            case Load { Source.HasAdjoint: true } load when !local.Contains(load.Source):
                Temp loaded = PerLane(IrType.Real);
                before.Add(load with { Result = loaded });
                return new Let(load.Result, Ops.MaskAdjoint, [mask, loaded]) { Line = line };
            case Store store when !local.Contains(store.Target):
                return store with { Value = store.Adds ? Let(Ops.Where, mask, store.Value) : Merged(store, before) };
            case AddTarget add:
                return add with { Value = Let(Ops.Where, mask, add.Value) };
            case Check { IsFatal: false } check:
                return check with { Condition = Let(Ops.Or, check.Condition, Let(Ops.Not, mask)) };
            case Let let when let.Op == Ops.Any:
                return let with { Operands = [Let(Ops.And, mask, let.Operands[0])] };
            default:
                return instruction;
        }
    }

    /// <summary>The new value in the lanes that take the arm, and the old one in the others.</summary>
    private Temp Merged(Store store, Code before)
    {
        Temp Let(Op op, params Atom[] operands) => before.AddLet(store.Line, op, operands);

        Temp old = PerLane(store.Target.Type);
        before.Add(new Load(old, store.Target, store.Index) { Line = store.Line });
        if (old.Type == IrType.Real)
            return Let(Ops.Select, mask, store.Value, old);

        Temp whereTaken = Let(Ops.And, mask, store.Value);
        Temp elsewhere = Let(Ops.And, Let(Ops.Not, mask), old);
        return Let(Ops.Or, whereTaken, elsewhere);
    }

    // Lanes that do not take the arm may work out NaN in it, which must not reach the adjoints outside.
    private Atom Entered(Atom operand, int line)
    {
        if (operand is not Temp { HasAdjoint: true } temp || local.Contains(temp))
            return operand;
        if (!entered.ContainsKey(temp))
            entered.Add(temp, entry.AddLet(line, Ops.MaskAdjoint, mask, temp));
        return entered[temp];
    }
}
