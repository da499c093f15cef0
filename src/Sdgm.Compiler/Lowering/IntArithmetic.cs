using Sdgm.Compiler.Ir;

namespace Sdgm.Compiler.Lowering;

/// <summary>Arithmetic on ints that reports an overflow with its line, and never traps.</summary>
internal static class IntArithmetic
{
    public static Atom CheckedSum(this IrBuilder ir, Atom a, Atom b, string? message = null)
    {
        bool isTrivial = a.Is(0) || b.Is(0);
        return isTrivial
            ? ir.Add(a, b)
            : ir.Exactly(Ops.Add, a, b, message ?? "the sum of {0} and {1} is too large for an int");
    }

    public static Atom CheckedDifference(this IrBuilder ir, Atom a, Atom b) =>
        b.Is(0) ? ir.ToInt(a) : ir.Exactly(Ops.Subtract, a, b, "the difference of {0} and {1} is too large for an int");

    public static Atom CheckedProduct(this IrBuilder ir, Atom a, Atom b)
    {
        bool isTrivial = a.Is(1) || b.Is(1);
        return isTrivial
            ? ir.Multiply(a, b)
            : ir.Exactly(Ops.Multiply, a, b, "the product of {0} and {1} is too large for an int");
    }

    public static Atom Quotient(this IrBuilder ir, Atom dividend, Atom divisor)
    {
        Atom safeDivisor = ir.SafeDivisor(dividend, divisor);
        ir.Assert(
            ir.Not(ir.Overflows(dividend, divisor)),
            guards: [],
            "the quotient of {0} and {1} is too large for an int",
            dividend,
            divisor
        );
        return ir.Numeric(Ops.Divide, dividend, safeDivisor);
    }

    public static Atom Remainder(this IrBuilder ir, Atom dividend, Atom divisor) =>
        ir.Numeric(Ops.Remainder, dividend, ir.SafeDivisor(dividend, divisor));

    /// <summary>A real rounded towards zero.</summary>
    public static Atom Truncated(this IrBuilder ir, Atom x)
    {
        ir.Require(ir.Less(ir.Apply(Primitives.Abs, x), int.MaxValue + 1.0), "to_int: {0} is too large for an int", x);
        return ir.ToInt(x);
    }

    // In reals the operation cannot wrap round, and is exact wherever the result is near the limit.
    private static Atom Exactly(this IrBuilder ir, Op op, Atom a, Atom b, string message)
    {
        Atom result = ir.Numeric(op, a, b);
        Atom size = ir.Apply(Primitives.Abs, ir.Numeric(op, ir.ToReal(ir.ToInt(a)), ir.ToInt(b)));
        ir.Assert(ir.AtMost(size, int.MaxValue), guards: [result], message, a, b);
        return result;
    }

    /// <summary>
    /// Rejects a division by zero. The division still runs for the other lanes, so it is then by one.
    /// </summary>
    private static Atom SafeDivisor(this IrBuilder ir, Atom dividend, Atom divisor)
    {
        Atom isZero = ir.Equal(divisor, 0);
        ir.Require(ir.Not(isZero), "the int {0} is divided by zero", dividend);
        return ir.Select(ir.Or(isZero, ir.Overflows(dividend, divisor)), 1, ir.ToInt(divisor));
    }

    private static Atom Overflows(this IrBuilder ir, Atom dividend, Atom divisor)
    {
        Atom isMinusOne = ir.Equal(divisor, -1);
        return isMinusOne.Is(0) ? isMinusOne : ir.And(isMinusOne, ir.Equal(dividend, int.MinValue));
    }
}
