using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>Removes whatever no check, effect or addition to the target needs.</summary>
internal sealed class DeadCode(Storage[] outputs)
{
    private readonly HashSet<Atom> needed = [.. outputs];

    /// <summary>Stores to <paramref name="outputs"/> are needed too.</summary>
    public static Code Remove(Code code, params Storage[] outputs)
    {
        var analysis = new DeadCode(outputs);

        // A loop carries needs backwards to its own end, so one sweep may not find them all.
        int known;
        do
        {
            known = analysis.needed.Count;
            analysis.Mark(code);
        } while (known != analysis.needed.Count);

        return code.Rewrite(each => analysis.IsNeeded(each) || each.Bodies.Any(body => body.Count > 0) ? each : null);
    }

    private bool IsNeeded(Instruction instruction)
    {
        if (instruction is AddTarget or Check || instruction.HasEffect)
            return true;
        if (instruction.Writes is { } storage)
            return needed.Contains(storage);
        return instruction is not Loop && instruction.Defines is { } result && needed.Contains(result);
    }

    /// <summary>Marks what the needed instructions of a body use, and says whether there are any.</summary>
    private bool Mark(Code body)
    {
        bool anyIsNeeded = false;
        for (int i = body.Count - 1; i >= 0; i--)
        {
            bool isNeeded = IsNeeded(body[i]);
            foreach (Code inner in body[i].Bodies)
                isNeeded |= Mark(inner);
            if (isNeeded)
                needed.UnionWith(body[i].Uses);
            anyIsNeeded |= isNeeded;
        }

        return anyIsNeeded;
    }
}
