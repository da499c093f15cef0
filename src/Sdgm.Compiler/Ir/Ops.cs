using static Sdgm.Compiler.Ir.IrType;
using static Sdgm.Compiler.Ir.Term;

namespace Sdgm.Compiler.Ir;

/// <summary>Arithmetic, logic and masks.</summary>
internal static class Ops
{
    // Null is whichever type the operands share.
    private static readonly OpType Unary = new(null, [null]);
    private static readonly OpType Binary = new(null, null, null);
    private static readonly OpType OfInts = new(Int, Int, Int);
    private static readonly OpType Comparison = new(Bool, null, null);
    private static readonly OpType Connective = new(Bool, Bool, Bool);
    private static readonly OpType Masked = new(Real, Bool, Real);

    public static readonly Op Add = new("add", Binary, Coupling.Linear, x => x[0] + x[1], d => d.Seed, d => d.Seed);

    public static readonly Op Subtract = new(
        "subtract",
        Binary,
        Coupling.Linear,
        x => x[0] - x[1],
        d => d.Seed,
        d => -d.Seed
    );

    public static readonly Op Multiply = new(
        "multiply",
        Binary,
        Coupling.Product,
        x => x[0] * x[1],
        d => d.Seed * d.Y,
        d => d.Seed * d.X
    );

    /// <summary>Of ints, it must never be given a zero divisor, nor the least int with minus one.</summary>
    public static readonly Op Divide = new(
        "divide",
        Binary,
        Coupling.Quotient,
        x => x[0] / x[1],
        d => d.Seed / d.Y,
        d => -(d.Seed / d.Y * d.Result)
    )
    {
        IsCostly = true,
    };

    /// <summary>A division of reals that never becomes a product with a reciprocal, which rounds differently.</summary>
    public static readonly Op DivideAsWritten = new(
        "divide_as_written",
        Binary,
        Coupling.Quotient,
        x => x[0] / x[1],
        [.. Divide.Adjoints]
    )
    {
        IsCostly = true,
    };

    public static readonly Op Remainder = new("remainder", OfInts, Coupling.Nonlinear, x => x[0] % x[1]);
    public static readonly Op Negate = new("negate", Unary, Coupling.Linear, x => -x[0], d => -d.Seed);
    public static readonly Op IntMax = new("max", OfInts, Coupling.Nonlinear, x => Math.Max(x[0], x[1]));
    public static readonly Op IntMin = new("min", OfInts, Coupling.Nonlinear, x => Math.Min(x[0], x[1]));

    public static readonly Op ToReal = new("to_real", new(Real, Int), Coupling.Linear, x => x[0]);
    public static readonly Op ToInt = new("to_int", new(Int, Real), Coupling.Linear, x => x[0]);

    public static readonly Op Less = Test("less", Comparison, x => x[0] < x[1]);
    public static readonly Op AtMost = Test("at_most", Comparison, x => x[0] <= x[1]);
    public static readonly Op Equal = Test("equal", Comparison, x => x[0] == x[1]);
    public static readonly Op And = Test("and", Connective, x => x[0] != 0 && x[1] != 0);
    public static readonly Op Or = Test("or", Connective, x => x[0] != 0 || x[1] != 0);
    public static readonly Op Not = Test("not", new(Bool, Bool), x => x[0] == 0);

    /// <summary>The value where the condition holds, and zero elsewhere.</summary>
    public static readonly Op Where = new(
        "where",
        Masked,
        Coupling.Choice,
        x => x[0] != 0 ? x[1] : 0,
        null,
        SeedWhereTrue
    );

    public static readonly Op Select = new(
        "select",
        new(null, Bool, null, null),
        Coupling.Choice,
        x => x[0] != 0 ? x[1] : x[2],
        null,
        SeedWhereTrue,
        d => Apply(Where, Apply(Not, d.X), d.Seed)
    );

    /// <summary>A value itself, as it enters a masked arm. Lanes outside the mask add nothing to its adjoint.</summary>
    public static readonly Op MaskAdjoint = new(
        "mask_adjoint",
        Masked,
        Coupling.Linear,
        x => x[1],
        null,
        SeedWhereTrue
    );

    /// <summary>The first operand, whose tangent is the second. Forward mode removes this and the next two.</summary>
    public static readonly Op Perturbed = new("perturbed", Binary, Coupling.Linear, x => x[0], d => d.Seed);

    /// <summary>The first operand, x. If it is per lane, its tangent is the second times 1 + |x|.</summary>
    public static readonly Op PerturbedIfParameter = new("perturbed_if_parameter", Binary, Coupling.Linear, x => x[0]);

    /// <summary>The derivative in the direction in which earlier values were perturbed.</summary>
    public static readonly Op Tangent = new("tangent", Unary, Coupling.Linear, _ => 0);

    /// <summary>Whether a condition holds in any lane.</summary>
    public static readonly Op Any = new("any", new(Bool, Bool), Coupling.Control, x => x[0]);

    /// <summary>The value that all lanes share. If they do not, the batch starts again one draw at a time.</summary>
    public static readonly Op Uniform = new("uniform", Unary, Coupling.Control, x => x[0]);

    private static Term SeedWhereTrue(Derivation d) => Apply(Where, d.X, d.Seed);

    private static Op Test(string name, OpType type, Func<double[], bool> test) =>
        new(name, type, Coupling.Linear, x => test(x) ? 1 : 0);
}
