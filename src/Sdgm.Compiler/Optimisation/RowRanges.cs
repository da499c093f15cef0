using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Lets an evaluation take only a range of the turns of each outermost loop that does nothing but check values and add
/// to the target. Other instances can then take the other ranges at the same time.
/// </summary>
internal sealed class RowRanges
{
    // Whether a loop further on may need an earlier rejection to keep it from running for ever.
    private bool isBeforeOpenLoop;

    /// <summary>Every range would repeat what a program prints, so such a program is left whole.</summary>
    public static Code Apply(Code code) =>
        code.Flatten().Exists(each => Calls(each, Intrinsics.Print)) ? code : new RowRanges().FromLast(code);

    private static bool Calls(Instruction instruction, Intrinsic intrinsic) =>
        instruction is Invoke call && call.Intrinsic == intrinsic;

    private static bool IsReplay(Instruction instruction) => Calls(instruction, Intrinsics.Replay);

    private static Code InRange(Loop loop)
    {
        var start = new Temp(IrType.Int, "start");
        var end = new Temp(IrType.Int, "end");
        Code code =
        [
            new Invoke(Intrinsics.StartOfRange, [loop.From, loop.To], start) { Line = loop.Line },
            new Invoke(Intrinsics.EndOfRange, [loop.From, loop.To], end) { Line = loop.Line },
        ];
        foreach (Invoke replay in loop.Body.Where(IsReplay).Cast<Invoke>())
        {
            Temp earlierTurns = code.AddLet(loop.Line, Ops.Subtract, start, loop.From);
            code.Add(new Invoke(Intrinsics.Skip, [replay.Operands[0], earlierTurns]) { Line = loop.Line });
        }

        code.Add(loop with { From = start, To = end });
        return code;
    }

    private Code FromLast(Code code)
    {
        Code result = [];
        foreach (Instruction instruction in Enumerable.Reverse(code))
        {
            if (instruction is not Loop loop)
            {
                result.Insert(0, instruction.MapBodies(FromLast));
                continue;
            }

            result.InsertRange(0, CanBeCut(loop) ? InRange(loop) : [loop]);
            isBeforeOpenLoop |= loop.Flatten().Exists(each => each is Loop { Running.IsDependent: true });
        }

        return result;
    }

    private bool CanBeCut(Loop loop)
    {
        if (loop is not { Running: null, Alternative: null, To: not Constant })
            return false;

        // A range can find its place in a recording only if every turn replays one value.
        bool replaysEvenly = loop.Flatten().Count(IsReplay) == loop.Body.Count(IsReplay);
        var footprint = new Footprint(loop, isControlDependent: false);
        return replaysEvenly && footprint.Writes.Count == 0 && !(footprint.MayReject && isBeforeOpenLoop);
    }
}
