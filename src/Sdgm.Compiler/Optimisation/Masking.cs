using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Removes branches on lanes. Each arm runs, if any lane takes it, with its effects confined to those lanes.
/// Where an effect cannot be confined, the lanes must agree on the branch instead.
/// </summary>
internal sealed class Masking
{
    private readonly Atom mask;
    private readonly HashSet<Variable> local;
    private readonly Dictionary<Atom, Atom> gated = [];
    private readonly Code entry = [];

    private Masking(Atom mask, Code arm)
    {
        this.mask = mask;
        local = Locals(arm);
    }

    public static Code Apply(Code code)
    {
        Code result = [];
        foreach (Instruction original in code)
        {
            Instruction instruction = original.MapBodies(Apply);
            if (instruction is not Branch { Condition.IsWide: true } branch)
            {
                result.Add(instruction);
            }
            else if (!CanMask(branch.Then) || !CanMask(branch.Else))
            {
                result.Add(branch with { Condition = Emit(result, branch.Line, Ops.Uniform, branch.Condition) });
            }
            else
            {
                AddArm(result, branch.Line, branch.Condition, branch.Then);
                if (branch.Else.Count > 0)
                    AddArm(result, branch.Line, Emit(result, branch.Line, Ops.Not, branch.Condition), branch.Else);
            }
        }

        return result;
    }

    private static HashSet<Variable> Locals(Code code) =>
        [
            .. code.Flatten()
                .Select(instruction => instruction is Declare declare ? declare.Target : (Variable?)instruction.Defines)
                .OfType<Variable>(),
        ];

    // A loop that ends by a flag might never end on the meaningless values of lanes that did not take the arm.
    private static bool CanMask(Code arm)
    {
        HashSet<Variable> local = Locals(arm);
        return arm.Flatten()
            .TrueForAll(instruction =>
                instruction switch
                {
                    Effect { Kind: not EffectKind.Computes } or Loop { Running: not null } => false,
                    Store store => store.Target.IsWide || local.Contains(store.Target),
                    _ => instruction.Writes is null || local.Contains(instruction.Writes),
                }
            );
    }

    private static void AddArm(Code result, int line, Atom mask, Code arm)
    {
        if (arm.Count == 0)
            return;
        var masking = new Masking(mask, arm);
        Code confined = masking.Confine(arm);
        result.Add(new Branch(Emit(result, line, Ops.Any, mask), [.. masking.entry, .. confined], []) { Line = line });
    }

    private static Temp Emit(Code code, int line, Op op, params Atom[] operands)
    {
        var result = new Temp(op.Result ?? operands[^1].Type)
        {
            IsWide = op.Coupling != Coupling.Steer,
            IsDependent = true,
        };
        code.Add(new Let(result, op, operands) { Line = line });
        return result;
    }

    private Code Confine(Code code)
    {
        Code result = [];
        foreach (Instruction original in code)
        {
            int line = original.Line;
            Temp Make(Op op, params Atom[] operands) => Emit(result, line, op, operands);
            Instruction instruction = original.MapOperands(operand => Gated(operand, line)).MapBodies(Confine);
            switch (instruction)
            {
                case Load { Source.IsActive: true } load when !local.Contains(load.Source):
                    var raw = new Temp(IrType.Real) { IsWide = true, IsDependent = true };
                    result.Add(load with { Result = raw });
                    instruction = new Let(load.Result, Ops.Gate, [mask, raw]) { Line = line };
                    break;
                case Store { Adds: true } store when !local.Contains(store.Target):
                    instruction = store with { Value = Make(Ops.Where, mask, store.Value) };
                    break;
                case Store store when !local.Contains(store.Target):
                    var old = new Temp(store.Target.Type) { IsWide = true, IsDependent = true };
                    result.Add(new Load(old, store.Target, store.Index) { Line = line });
                    Atom merged =
                        old.Type == IrType.Real
                            ? Make(Ops.Select, mask, store.Value, old)
                            : Make(Ops.Or, Make(Ops.And, mask, store.Value), Make(Ops.And, Make(Ops.Not, mask), old));
                    instruction = store with { Value = merged };
                    break;
                case AddTarget add:
                    instruction = add with { Value = Make(Ops.Where, mask, add.Value) };
                    break;
                case Check { IsFatal: false } check:
                    instruction = check with { Condition = Make(Ops.Or, check.Condition, Make(Ops.Not, mask)) };
                    break;
                case Let let when let.Op == Ops.Any:
                    instruction = let with { Operands = [Make(Ops.And, mask, let.Operands[0])] };
                    break;
            }

            result.Add(instruction);
        }

        return result;
    }

    private Atom Gated(Atom operand, int line)
    {
        if (operand is not Temp { IsActive: true } temp || local.Contains(temp))
            return operand;
        if (!gated.TryGetValue(temp, out Atom? result))
            gated[temp] = result = Emit(entry, line, Ops.Gate, mask, temp);
        return result;
    }
}
