namespace Sdgm.Compiler.Ir;

// Conversions, arithmetic on mixed types, and identities.
internal sealed partial class IrBuilder
{
    public Atom Convert(Atom value, IrType type) =>
        (value.Type, type) switch
        {
            _ when value.Type == type => value,
            (_, IrType.Bool) => Not(Equal(value, 0)),
            (IrType.Bool, IrType.Int) => Apply(Ops.Select, Apply(Ops.Uniform, value), 1, 0),
            (IrType.Bool, IrType.Real) => Apply(Ops.Where, value, 1.0),
            (IrType.Int, _) => Apply(Ops.ToReal, value),
            _ => Apply(Ops.ToInt, Apply(Ops.Uniform, value)),
        };

    /// <summary>Applies an operation to ints if all operands are ints, and to reals otherwise.</summary>
    public Atom Numeric(Op op, params Atom[] operands)
    {
        IrType type = operands.Any(operand => operand.Type == IrType.Real) ? IrType.Real : IrType.Int;
        return Apply(op, [.. operands.Select(operand => Convert(operand, type))]);
    }

    public Atom Add(Atom a, Atom b) => Numeric(Ops.Add, a, b);

    public Atom Subtract(Atom a, Atom b) => Numeric(Ops.Subtract, a, b);

    public Atom Multiply(Atom a, Atom b) => Numeric(Ops.Multiply, a, b);

    public Atom Less(Atom a, Atom b) => Numeric(Ops.Less, a, b);

    public Atom AtMost(Atom a, Atom b) => Numeric(Ops.AtMost, a, b);

    public Atom Equal(Atom a, Atom b) => Numeric(Ops.Equal, a, b);

    public Atom And(Atom a, Atom b) => Apply(Ops.And, Convert(a, IrType.Bool), Convert(b, IrType.Bool));

    public Atom Or(Atom a, Atom b) => Apply(Ops.Or, Convert(a, IrType.Bool), Convert(b, IrType.Bool));

    public Atom Not(Atom a) => Apply(Ops.Not, Convert(a, IrType.Bool));

    public Atom IsFinite(Atom a) =>
        a.Type == IrType.Real ? Less(Apply(Primitives.Abs, a), double.PositiveInfinity) : true;

    /// <summary>A product of ints that ends the run where it would wrap around.</summary>
    public Atom CheckedProduct(Atom a, Atom b)
    {
        if (!a.Is(1) && !b.Is(1))
            Assert(
                AtMost(Apply(Primitives.Abs, Multiply(Convert(a, IrType.Real), b)), int.MaxValue),
                "the product of {0} and {1} is too large for an int",
                a,
                b
            );
        return Multiply(a, b);
    }

    // x * 0 stays for reals, because x may be NaN.
    private Atom? Simplify(Op op, Atom[] operands)
    {
        Atom a = operands[0],
            b = operands[^1];
        bool isInt = b.Type == IrType.Int;
        if (op == Ops.Add || op == Ops.Multiply || op == Ops.And || op == Ops.Or)
        {
            if (a is Constant)
                (a, b) = (b, a);
        }

        if (op == Ops.Add || op == Ops.Subtract)
        {
            if (b.Is(0))
                return a;
            if (isInt && b is Constant step && Offset(a) is var (origin, earlier))
            {
                int total = unchecked(earlier + (int)(op == Ops.Add ? step.Value : -step.Value));
                return total is < 0 and > int.MinValue
                    ? Apply(Ops.Subtract, origin, -total)
                    : Apply(Ops.Add, origin, total);
            }

            if (Operand(b, Ops.Negate) is { } positive)
                return Apply(op == Ops.Add ? Ops.Subtract : Ops.Add, a, positive);
            if (op == Ops.Add && Operand(a, Ops.Negate) is { } first)
                return Apply(Ops.Subtract, b, first);
            return op == Ops.Subtract && a.Is(0) ? Apply(Ops.Negate, b) : null;
        }

        if (op == Ops.Multiply)
            return b.Is(1) ? a
                : b.Is(-1) ? Apply(Ops.Negate, a)
                : isInt && b.Is(0) ? b
                : null;
        if (op == Ops.Divide)
            return b.Is(1) ? a : null;
        if (op == Ops.Negate || op == Ops.Not)
            return Operand(a, op);
        if (op == Ops.And)
            return b.Is(1) || a == b ? a
                : b.Is(0) ? b
                : null;
        if (op == Ops.Or)
            return b.Is(0) || a == b ? a
                : b.Is(1) ? b
                : null;
        if (op == Ops.Equal || op == Ops.AtMost)
            return isInt && a == b ? (Atom)true : null;
        if (op == Ops.Select)
            return a is Constant ? operands[a.Is(1) ? 1 : 2] : null;
        if (op == Ops.Where)
            return a.Is(1) || b.Is(0) ? b
                : a.Is(0) ? (Atom)0.0
                : null;
        if (op == Primitives.Log)
            return Operand(a, Primitives.Exp);
        if (op == Primitives.Pow)
            return b.Is(1) ? a
                : b.Is(2) ? Multiply(a, a)
                : b.Is(3) ? Multiply(Multiply(a, a), a)
                : null;
        return null;
    }

    private Atom? Operand(Atom value, Op op) =>
        definitions.TryGetValue(value, out Let? let) && let.Op == op ? let.Operands[0] : null;

    private (Atom Origin, int Step)? Offset(Atom value) =>
        definitions.TryGetValue(value, out Let? let)
        && let.Operands is [var origin, Constant step]
        && (let.Op == Ops.Add || let.Op == Ops.Subtract)
            ? (origin, (int)(let.Op == Ops.Add ? step.Value : -step.Value))
            : null;
}
