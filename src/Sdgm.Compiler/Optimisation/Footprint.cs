using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>What an instruction, with all inside it, touches outside itself, and how it can go wrong.</summary>
internal sealed class Footprint
{
    /// <summary>Control is dependent where only some draws reach the instruction.</summary>
    public Footprint(Instruction instruction, bool isControlDependent)
    {
        List<Instruction> all = instruction.Flatten();
        Reads = [.. all.SelectMany(inner => inner.Uses)];
        Writes = [.. all.Select(inner => inner.Writes).OfType<Storage>()];
        Writes.ExceptWith(all.Skip(1).OfType<Declare>().Select(declare => declare.Target));

        HasEffect = all.Exists(inner => inner is AddTarget || inner.HasEffect);
        MayReject = all.Exists(inner => inner is Check { IsFatal: false } or Invoke { Intrinsic.Rejects: true });
        MayFailForSomeDraws = FailsForSomeDraws(instruction, isControlDependent);
        ReliesOnChecks = all.Exists(Relies);
    }

    public HashSet<Atom> Reads { get; }

    public HashSet<Storage> Writes { get; }

    public bool HasEffect { get; }

    public bool MayReject { get; }

    /// <summary>Whether it may end the run, or never end, for some draws and not for others.</summary>
    public bool MayFailForSomeDraws { get; }

    /// <summary>Whether it could crash if it ran ahead of the check of an index or a size.</summary>
    public bool ReliesOnChecks { get; }

    private static bool FailsForSomeDraws(Instruction instruction, bool isControlDependent)
    {
        bool isDependent = isControlDependent || instruction.ReadsDependent;
        if (isDependent && instruction is Check { IsFatal: true } or Allocate or Loop { Running: not null })
            return true;
        return instruction.Bodies.Any(body => body.Exists(inner => FailsForSomeDraws(inner, isDependent)));
    }

    private static bool Relies(Instruction instruction) =>
        instruction switch
        {
            Let { Result.Type: IrType.Int } let => let.Op == Ops.Divide || let.Op == Ops.Remainder,
            Load { Index: not null } or Store { Index: not null } or Allocate or Invoke => true,
            _ => false,
        };
}
