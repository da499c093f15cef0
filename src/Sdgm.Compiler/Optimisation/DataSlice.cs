using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Splits the density in two. Checks, terms and costly values that depend only on data run once, when it is bound.
/// The rest runs on every evaluation, and replays those values.
/// </summary>
internal sealed class DataSlice
{
    private readonly Dictionary<Temp, Storage> recordings = [];

    public static (Code Once, Code EachTime) Split(Code density)
    {
        var slice = new DataSlice();
        Code eachTime = DeadCode.Remove(slice.EachTime(density));
        HashSet<Storage> replayed =
        [
            .. eachTime
                .Flatten()
                .SelectMany(instruction => instruction.Uses)
                .OfType<Storage>()
                .Where(storage => storage.Kind == StorageKind.Recording),
        ];
        IEnumerable<Instruction> rewinds = slice
            .recordings.Values.Where(replayed.Contains)
            .Select(recording => new Effect(EffectKind.Acts, "{0}.Rewind()", [recording]));
        return (DeadCode.Remove(slice.Once(density, replayed)), [.. rewinds, .. eachTime]);
    }

    private static bool IsDependent(Instruction instruction) =>
        Variation.ReadsDependent(instruction)
        || instruction.Defines?.IsDependent == true
        || instruction.Writes?.IsDependent == true
        || instruction is Effect { Kind: EffectKind.Prints } or Check { Format: null };

    private Code EachTime(Code code) =>
        new(
            code.Select(instruction =>
                    instruction switch
                    {
                        _ when IsDependent(instruction) => instruction,
                        Check or AddTarget => null,
                        Let { Op.IsCostly: true, Result.Type: IrType.Real }
                        or Load { Source: { Kind: StorageKind.Cell, Type: IrType.Real } } => new Effect(
                            EffectKind.Computes,
                            "{0}.Replay()",
                            [recordings[instruction.Defines!] = new(IrType.Real, StorageKind.Recording, "fromData")],
                            instruction.Defines
                        )
                        {
                            Line = instruction.Line,
                        },
                        _ => instruction.MapBodies(EachTime),
                    }
                )
                .OfType<Instruction>()
        );

    private Code Once(Code code, HashSet<Storage> replayed)
    {
        Code result = [];
        foreach (Instruction instruction in code.Where(instruction => !IsDependent(instruction)))
        {
            result.Add(instruction.MapBodies(body => Once(body, replayed)));
            if (
                instruction.Defines is { } value
                && recordings.TryGetValue(value, out Storage? recording)
                && replayed.Contains(recording)
            )
                result.Add(
                    new Effect(EffectKind.Acts, "{0}.Push({1})", [recording, value]) { Line = instruction.Line }
                );
        }

        return result;
    }
}
