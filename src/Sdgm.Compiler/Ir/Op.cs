using System.Reflection;
using Sdgm.Runtime;

namespace Sdgm.Compiler.Ir;

/// <summary>Which pairs of an operation's operands have a second derivative.</summary>
internal enum Coupling
{
    Linear,
    Product,
    Quotient,
    Nonlinear,
    Choice,

    /// <summary>The result is the same in all lanes, and may decide which code runs.</summary>
    Control,
}

/// <summary>What the reverse sweep adds to the adjoint of one operand.</summary>
internal delegate Term AdjointRule(Derivation derivation);

/// <summary>The types of an operation. Null stands for one that the caller chooses, the same in each place.</summary>
internal sealed record OpType(IrType? Result, params IrType?[] Operands);

/// <summary>A pure operation on scalars: one row of <see cref="Ops"/> or <see cref="Primitives"/>.</summary>
/// <param name="name">Its name in printed IR.</param>
/// <param name="type">What it takes and gives.</param>
/// <param name="coupling">How it links its operands.</param>
/// <param name="fold">Its value, for constant operands.</param>
/// <param name="adjoints">A rule for each operand, or null where nothing is added.</param>
internal sealed class Op(
    string name,
    OpType type,
    Coupling coupling,
    Func<double[], double> fold,
    params AdjointRule?[] adjoints
)
{
    public string Name { get; } = name;

    public int Arity => type.Operands.Length;

    public Coupling Coupling { get; } = coupling;

    public IReadOnlyList<AdjointRule?> Adjoints { get; } = adjoints;

    /// <summary>For a primitive, the runtime's function of one draw.</summary>
    public MethodInfo? Function { get; init; }

    /// <summary>Worth saving rather than working out again.</summary>
    public bool IsCostly { get; init; }

    public bool CollapsesLanes => Coupling == Coupling.Control;

    public bool Accepts(Atom[] operands) =>
        operands.Length == Arity
        && operands.Zip(type.Operands).All(pair => pair.First.Type == (pair.Second ?? operands[^1].Type));

    public IrType ResultType(Atom[] operands) => type.Result ?? operands[^1].Type;

    public Temp ResultFor(Atom[] operands) =>
        new(ResultType(operands)) { IsPerLane = !CollapsesLanes && operands.Any(operand => operand.IsPerLane) };

    /// <summary>The result for constants. An int wraps round, as it does when the model runs.</summary>
    public Constant Evaluate(Atom[] constants)
    {
        IrType result = ResultType(constants);
        double value = fold(Loops.Numbers(constants.Length, i => ((Constant)constants[i]).Value));
        return new(result, result == IrType.Int ? unchecked((int)(long)value) : value);
    }
}
