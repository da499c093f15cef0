using static Sdgm.Compiler.Ir.Role;

namespace Sdgm.Compiler.Ir;

/// <summary>
/// Dense algebra that the runtime can do in place of a loop. It takes matrices, each as a buffer with its rows and
/// columns, and writes to the first. Then comes whether its reverse will follow, which takes their adjoints.
/// </summary>
internal sealed class Kernel
{
    public static readonly Kernel Factorise = new("factorise", matrices: 1);
    public static readonly Kernel Solve = new("solve", matrices: 2);
    public static readonly Kernel Multiply = new("multiply", matrices: 3);

    private Kernel(string name, int matrices)
    {
        Role[] operands = [WrittenBuffer, Int, Int];
        for (int read = 1; read < matrices; read++)
            operands = [.. operands, ReadBuffer, Int, Int];
        Reverse = new($"reverse_{name}", Effect.ChangesState, operands) { Matrices = matrices };
        Forward = new(name, Effect.ChangesState, [.. operands, Bool]) { Matrices = matrices, Reverse = Reverse };
    }

    public Intrinsic Forward { get; }

    public Intrinsic Reverse { get; }
}

/// <summary>A kernel, and the operands with which it would do all that some loop does.</summary>
internal sealed record KernelCall(Kernel Kernel, Atom[] Operands);
