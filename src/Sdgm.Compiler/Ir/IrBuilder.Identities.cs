namespace Sdgm.Compiler.Ir;

// Identities. Each method gives a simpler form of an operation, or null if there is none.
internal sealed partial class IrBuilder
{
    private Atom? Simplify(Op op, Atom[] operands)
    {
        Atom a = operands[0];
        Atom b = operands[^1];
        bool commutes = op == Ops.Add || op == Ops.Multiply || op == Ops.And || op == Ops.Or;
        if (commutes && a is Constant)
            (a, b) = (b, a);

        if (op == Ops.Add || op == Ops.Subtract)
            return SimplerSum(op, a, b);
        if (op == Ops.Multiply)
            return SimplerProduct(a, b);
        if (op == Ops.Divide)
            return b.Is(1) ? a : null;
        if (op == Ops.Negate || op == Ops.Not)
            return OperandOf(op, a);
        if (op == Ops.And)
            return SimplerConnective(a, b, neutral: true);
        if (op == Ops.Or)
            return SimplerConnective(a, b, neutral: false);
        if (op == Ops.Equal || op == Ops.AtMost)
            return a.Type == IrType.Int && a == b ? (Atom)true : null;
        if (op == Ops.Select && a is Constant)
            return a.Is(1) ? operands[1] : operands[2];
        if (op == Ops.Where)
            return SimplerWhere(a, b);
        if (op == Primitives.Log)
            return OperandOf(Primitives.Exp, a);
        return op == Primitives.Pow ? SimplerPower(a, b) : null;
    }

    private static Atom? SimplerConnective(Atom a, Atom b, bool neutral)
    {
        if (a == b || b.Equals((Atom)neutral))
            return a;
        return b as Constant;
    }

    private static Atom? SimplerWhere(Atom condition, Atom value)
    {
        if (condition.Is(1) || value.Is(0))
            return value;
        return condition.Is(0) ? (Atom)0.0 : null;
    }

    private static long Signed(Op op, Constant step) => (long)(op == Ops.Add ? step.Value : -step.Value);

    private Atom? SimplerSum(Op op, Atom a, Atom b)
    {
        if (b.Is(0))
            return a;

        // Constant steps from one origin merge, so that (n + 1) - 1 is n again. That holds when they wrap round too.
        if (b is Constant { Type: IrType.Int } step && StepFromOrigin(a) is var (origin, earlier))
        {
            int total = unchecked((int)(earlier + Signed(op, step)));
            return total is < 0 and > int.MinValue
                ? Apply(Ops.Subtract, origin, -total)
                : Apply(Ops.Add, origin, total);
        }

        if (OperandOf(Ops.Negate, b) is { } subtrahend)
            return Apply(op == Ops.Add ? Ops.Subtract : Ops.Add, a, subtrahend);
        if (op == Ops.Add && OperandOf(Ops.Negate, a) is { } first)
            return Apply(Ops.Subtract, b, first);
        return op == Ops.Subtract && a.Is(0) ? Apply(Ops.Negate, b) : null;
    }

    private Atom? SimplerProduct(Atom a, Atom b)
    {
        if (b.Is(1))
            return a;
        if (b.Is(-1))
            return Apply(Ops.Negate, a);

        // A real times zero stays, because it may be NaN.
        return b.Type == IrType.Int && b.Is(0) ? b : null;
    }

    private Atom? SimplerPower(Atom x, Atom exponent) =>
        exponent switch
        {
            Constant { Value: 1 } => x,
            Constant { Value: 2 } => Multiply(x, x),
            Constant { Value: 3 } => Multiply(Multiply(x, x), x),
            _ => null,
        };

    /// <summary>The operand, if a value is the result of that operation.</summary>
    private Atom? OperandOf(Op op, Atom value) =>
        definitions.TryGetValue(value, out Let? let) && let.Op == op ? let.Operands[0] : null;

    private (Atom Origin, long Step)? StepFromOrigin(Atom value)
    {
        if (definitions.GetValueOrDefault(value) is not { Operands: [var origin, Constant step] } let)
            return null;
        return let.Op == Ops.Add || let.Op == Ops.Subtract ? (origin, Signed(let.Op, step)) : null;
    }
}
