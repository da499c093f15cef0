using Sdgm.Runtime;

namespace Sdgm.Compiler.Ir;

/// <summary>What an intrinsic does beyond giving its result and writing to its buffer.</summary>
internal enum Effect
{
    /// <summary>Nothing, so it is needed only if one of those is.</summary>
    None,

    /// <summary>It changes the state of the runtime, so it always runs, and keeps its order.</summary>
    ChangesState,

    /// <summary>It also handles a message, so it runs in each evaluation even if it depends on data alone.</summary>
    HandlesText,
}

/// <summary>What an operand or the result of an intrinsic is.</summary>
internal enum Role
{
    Bool,
    Int,

    /// <summary>A real that all lanes share.</summary>
    Real,

    /// <summary>A real that may be per lane.</summary>
    AnyReal,

    /// <summary>A bool, an int or a real, which may be per lane.</summary>
    AnyValue,

    /// <summary>A <see cref="TextConstant"/>.</summary>
    Words,

    /// <summary>A <see cref="Runtime.Models.VariableKind"/>, as a constant int.</summary>
    VariableKind,
    ReadBuffer,
    WrittenBuffer,
    Recording,
}

/// <summary>A service of the runtime: one row of <see cref="Intrinsics"/>.</summary>
internal sealed class Intrinsic(string name, Effect effect, Role[] operands)
{
    public string Name { get; } = name;

    public Effect Effect { get; } = effect;

    public IReadOnlyList<Role> Operands { get; } = operands;

    /// <summary>Whether any number of int sizes follow the listed operands.</summary>
    public bool TakesSizes { get; init; }

    public Role? Result { get; init; }

    /// <summary>Of a <see cref="Kernel"/>, how many matrices its first operands describe.</summary>
    public int Matrices { get; init; }

    public Intrinsic? Reverse { get; init; }

    /// <summary>Whether it gives up on the draw.</summary>
    public bool Rejects { get; init; }

    public int? WrittenOperand { get; } =
        Loops.Where(operands.Length, i => operands[i] == Role.WrittenBuffer) is [var written] ? written : null;

    public Role RoleOf(int operand) => operand < Operands.Count ? Operands[operand] : Role.Int;
}
