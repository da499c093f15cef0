using Sdgm.Compiler.Ir;
using Sdgm.Compiler.Semantics;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Lowering;

/// <summary>One row of <see cref="Builtins"/>. The topic is its heading in the function reference.</summary>
internal sealed record Builtin(
    string Topic,
    Header Header,
    Func<Invocation, Value> Lower,
    Func<IReadOnlyList<StanType>, bool>? MayLift
) : BuiltinFunction(Header, MayLift);

/// <summary>One call of a built-in.</summary>
/// <param name="Ir">Takes its code.</param>
/// <param name="Written">The call as it was written, which may be lifted.</param>
/// <param name="Arguments">Those of this one call.</param>
/// <param name="Result">The type of this one call.</param>
/// <param name="Caller">The function of the library that makes the call, as the user knows it, if one does.</param>
/// <param name="TargetSoFar">The log density so far, in a program that reads it.</param>
internal sealed record Invocation(
    IrBuilder Ir,
    CheckedCall Written,
    Value[] Arguments,
    StanType Result,
    string? Caller,
    Storage? TargetSoFar
)
{
    public Value X => Arguments[0];

    public Value Y => Arguments[1];

    public string Name => Written.Operator ?? Written.Name;

    public Atom Int(int argument) => Ir.ToInt(Arguments[argument].Atom);

    /// <summary>An argument as a size of the result.</summary>
    public Atom Size(int argument) => Ir.Size(Arguments[argument].Atom, $"the result of {Name}");

    public void AssertSame(Atom[] first, Atom[] second)
    {
        const string Mismatch = "the sizes {0} and {1} must match";
        Ir.AssertSameSizes(first, second, Caller is null ? $"{Mismatch} in {Name}" : $"{Caller}: {Mismatch}");
    }
}
