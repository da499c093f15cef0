using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Optimisation;

/// <summary>
/// Lets kernels take the place of loops of dense algebra, where the matrices are large and all per lane.
/// </summary>
internal static class Kernels
{
    /// <summary>With fewer rows or columns, copying to a kernel's layout costs more than the kernel saves.</summary>
    public const int SmallestSide = 10;

    public static Code Apply(Code code)
    {
        Code result = [];
        foreach (Instruction instruction in code)
        {
            if (instruction is Loop { Alternative: { } call } loop && IsAllPerLane(call, loop))
                AddChoice(result, loop, call);
            else
                result.Add(instruction.MapBodies(Apply));
        }

        return result;
    }

    // Removing dead code may have left the loop with only its checks.
    private static bool IsAllPerLane(KernelCall call, Loop loop) =>
        call.Operands.OfType<Storage>().All(buffer => buffer.IsPerLane)
        && loop.Flatten().Exists(inner => inner.Writes == call.Operands[0]);

    private static void AddChoice(Code result, Loop loop, KernelCall call)
    {
        Atom side = call
            .Operands.Where(operand => operand is not Storage)
            .Distinct()
            .Aggregate((least, size) => result.AddLet(loop.Line, Ops.IntMin, least, size));
        if (side is Constant { Value: < SmallestSide })
        {
            result.Add(loop);
            return;
        }

        Temp isLarge = result.AddLet(loop.Line, Ops.AtMost, SmallestSide, side);
        var kernel = new Invoke(call.Kernel.Forward, [.. call.Operands, false]) { Line = loop.Line };
        result.Add(new Branch(isLarge, [kernel], [loop]) { Line = loop.Line });
    }
}
