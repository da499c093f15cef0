namespace Sdgm.Compiler.Ir;

// Conversions, and arithmetic on mixed types.
internal sealed partial class IrBuilder
{
    public Atom Convert(Atom value, IrType type) =>
        (value.Type, type) switch
        {
            _ when value.Type == type => value,
            (_, IrType.Bool) => Not(Equal(value, 0)),
            (IrType.Bool, IrType.Int) => Select(Apply(Ops.Uniform, value), 1, 0),
            (IrType.Bool, IrType.Real) => Apply(Ops.Where, value, 1.0),
            (IrType.Int, _) => Apply(Ops.ToReal, value),
            _ => Apply(Ops.ToInt, Apply(Ops.Uniform, value)),
        };

    public Atom ToBool(Atom value) => Convert(value, IrType.Bool);

    public Atom ToInt(Atom value) => Convert(value, IrType.Int);

    public Atom ToReal(Atom value) => Convert(value, IrType.Real);

    /// <summary>Applies an operation to ints if all operands are ints, and to reals otherwise.</summary>
    public Atom Numeric(Op op, params Atom[] operands)
    {
        IrType type = operands.Any(operand => operand.Type == IrType.Real) ? IrType.Real : IrType.Int;
        return Apply(op, [.. operands.Select(operand => Convert(operand, type))]);
    }

    public Atom Add(Atom a, Atom b) => Numeric(Ops.Add, a, b);

    public Atom Subtract(Atom a, Atom b) => Numeric(Ops.Subtract, a, b);

    public Atom Multiply(Atom a, Atom b) => Numeric(Ops.Multiply, a, b);

    public Atom Negate(Atom a) => Numeric(Ops.Negate, a);

    public Atom Less(Atom a, Atom b) => Numeric(Ops.Less, a, b);

    public Atom AtMost(Atom a, Atom b) => Numeric(Ops.AtMost, a, b);

    public Atom Equal(Atom a, Atom b) => Numeric(Ops.Equal, a, b);

    public Atom And(Atom a, Atom b) => Apply(Ops.And, ToBool(a), ToBool(b));

    public Atom Or(Atom a, Atom b) => Apply(Ops.Or, ToBool(a), ToBool(b));

    public Atom Not(Atom a) => Apply(Ops.Not, ToBool(a));

    public Atom Select(Atom condition, Atom whenTrue, Atom whenFalse) =>
        Apply(Ops.Select, ToBool(condition), whenTrue, whenFalse);

    public Atom IsFinite(Atom a) =>
        a.Type == IrType.Real ? Less(Apply(Primitives.Abs, a), double.PositiveInfinity) : true;
}
