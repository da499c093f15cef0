using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>Marks what depends on the parameters, and which of that is per lane.</summary>
internal sealed class Variation
{
    // For each storage, how many per-lane branches enclose its declaration.
    private readonly Dictionary<Storage, int> declaredUnder = [];
    private bool changed;

    public static void Mark(Code code, Storage theta)
    {
        theta.IsPerLane = true;
        theta.IsDependent = true;
        var analysis = new Variation();
        do
        {
            analysis.changed = false;
            analysis.Visit(code, laneBranches: 0, isControlDependent: false);
        } while (analysis.changed);
    }

    private void Visit(Code code, int laneBranches, bool isControlDependent)
    {
        foreach (Instruction instruction in code)
        {
            bool isDependent = isControlDependent || instruction.ReadsDependent;
            bool isPerLane =
                instruction is not Let { Op.CollapsesLanes: true } && instruction.Uses.Any(atom => atom.IsPerLane);
            if (instruction is Declare declare)
                declaredUnder[declare.Target] = laneBranches;
            if (instruction.Defines is { } result)
                Raise(result, isDependent, isPerLane);
            if (instruction.Writes is { } storage)
            {
                bool onlySomeLanesWrite = laneBranches > declaredUnder[storage];
                Raise(storage, isDependent, isPerLane || onlySomeLanesWrite);
            }

            foreach (Code body in instruction.Bodies)
                Visit(body, isPerLane ? laneBranches + 1 : laneBranches, isDependent);
        }
    }

    private void Raise(Variable variable, bool isDependent, bool isPerLane)
    {
        if (isDependent && !variable.IsDependent)
        {
            variable.IsDependent = true;
            changed = true;
        }

        if (isPerLane && !variable.IsPerLane && variable.Type != IrType.Int)
        {
            variable.IsPerLane = true;
            changed = true;
        }
    }
}
