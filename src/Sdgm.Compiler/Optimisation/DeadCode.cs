using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>Removes whatever no check, action or addition to the target needs.</summary>
internal static class DeadCode
{
    /// <summary>Stores to <paramref name="outputs"/> are needed too.</summary>
    public static Code Remove(Code code, params Storage[] outputs)
    {
        HashSet<Atom> needed = [.. outputs];
        bool IsNeeded(Instruction instruction) =>
            instruction is AddTarget or Check or Effect { Kind: not EffectKind.Computes }
            || (instruction is not Loop && instruction.Defines is { } result && needed.Contains(result))
            || (instruction.Writes is { } storage && needed.Contains(storage));

        bool Mark(Code body)
        {
            bool any = false;
            for (int i = body.Count - 1; i >= 0; i--)
            {
                bool isNeeded = IsNeeded(body[i]);
                foreach (Code inner in body[i].Bodies)
                    isNeeded |= Mark(inner);
                if (isNeeded)
                    needed.UnionWith(body[i].Uses);
                any |= isNeeded;
            }

            return any;
        }

        for (int known = -1; known != needed.Count; )
        {
            known = needed.Count;
            Mark(code);
        }

        return code.Rewrite(instruction =>
            IsNeeded(instruction) || instruction.Bodies.Any(body => body.Count > 0) ? instruction : null
        );
    }
}
