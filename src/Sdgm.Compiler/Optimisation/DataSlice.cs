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

        // Only what is still replayed needs to be recorded.
        HashSet<Atom> used = [.. eachTime.Flatten().SelectMany(instruction => instruction.Uses)];
        IEnumerable<Instruction> rewinds = slice
            .recordings.Values.Where(used.Contains)
            .Select(recording => new Invoke(Intrinsics.Rewind, [recording]));
        return (DeadCode.Remove(slice.Once(density, used)), [.. rewinds, .. eachTime]);
    }

    private static bool IsDependent(Instruction instruction) =>
        instruction.ReadsDependent
        || instruction.Defines?.IsDependent == true
        || instruction.Writes?.IsDependent == true
        || instruction is Invoke { Intrinsic.Effect: Effect.HandlesText } or Branch { IsForDerivative: true };

    // A cell holds the result of a sum or some other loop.
    private static bool IsWorthRecording(Instruction instruction) =>
        instruction.Defines?.Type == IrType.Real
        && instruction is Let { Op.IsCostly: true } or Load { Source.Kind: StorageKind.Cell };

    private Code EachTime(Code code)
    {
        Code result = [];
        foreach (Instruction instruction in code)
        {
            if (IsDependent(instruction))
                result.Add(instruction);
            else if (IsWorthRecording(instruction))
                result.Add(Replay(instruction.Defines!, instruction.Line));
            else if (instruction is not (Check or AddTarget))
                result.Add(instruction.MapBodies(EachTime));
        }

        return result;
    }

    private Invoke Replay(Temp value, int line)
    {
        var recording = new Storage(IrType.Real, StorageKind.Recording, "fromData");
        recordings[value] = recording;
        return new(Intrinsics.Replay, [recording], value) { Line = line };
    }

    private Code Once(Code code, HashSet<Atom> usedEachTime)
    {
        Code result = [];
        foreach (Instruction instruction in code.Where(instruction => !IsDependent(instruction)))
        {
            result.Add(instruction.MapBodies(body => Once(body, usedEachTime)));
            if (
                instruction.Defines is { } value
                && recordings.TryGetValue(value, out Storage? recording)
                && usedEachTime.Contains(recording)
            )
                result.Add(new Invoke(Intrinsics.Record, [recording, value]) { Line = instruction.Line });
        }

        return result;
    }
}
