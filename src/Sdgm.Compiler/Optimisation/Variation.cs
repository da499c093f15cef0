using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>Marks what depends on the parameters, and which of that takes lanes.</summary>
internal sealed class Variation
{
    // For each storage, how many branches on lanes enclose its declaration.
    private readonly Dictionary<Storage, int> declaredUnder = [];
    private bool changed;

    public static void Mark(Code code, Storage theta)
    {
        theta.IsWide = theta.IsDependent = true;
        var analysis = new Variation();
        do
        {
            analysis.changed = false;
            analysis.Visit(code, 0, false);
        } while (analysis.changed);
    }

    /// <summary>Whether the parameters affect what an instruction reads, leaving aside the branches around it.</summary>
    public static bool ReadsDependent(Instruction instruction) =>
        instruction.Uses.Any(atom => atom is Variable { IsDependent: true });

    private void Visit(Code code, int wideBranches, bool underDependentControl)
    {
        foreach (Instruction instruction in code)
        {
            bool dependent = underDependentControl || ReadsDependent(instruction);
            bool wide =
                instruction is not Let { Op.Coupling: Coupling.Steer } && instruction.Uses.Any(atom => atom.IsWide);
            if (instruction is Declare declare)
                declaredUnder[declare.Target] = wideBranches;
            if (instruction.Defines is { } result)
                Raise(result, dependent, wide);
            if (instruction.Writes is { } storage)
                Raise(storage, dependent, wide || wideBranches > declaredUnder[storage]);
            foreach (Code body in instruction.Bodies)
                Visit(body, wideBranches + (wide ? 1 : 0), dependent);
        }
    }

    private void Raise(Variable variable, bool dependent, bool wide)
    {
        wide &= variable.Type != IrType.Int;
        changed |= (dependent && !variable.IsDependent) || (wide && !variable.IsWide);
        variable.IsDependent |= dependent;
        variable.IsWide |= wide;
    }
}
