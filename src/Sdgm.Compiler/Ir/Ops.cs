using static Sdgm.Compiler.Ir.Term;

namespace Sdgm.Compiler.Ir;

/// <summary>Arithmetic, logic and masks. Operands have one type, except for conditions.</summary>
internal static class Ops
{
    public static readonly Op Add = new("add", "{0} + {1}", Coupling.Linear, x => x[0] + x[1], d => d.Seed, d => d.Seed)
    {
        Precedence = 7,
    };
    public static readonly Op Subtract = new(
        "subtract",
        "{0} - {1}",
        Coupling.Linear,
        x => x[0] - x[1],
        d => d.Seed,
        d => -d.Seed
    )
    {
        Precedence = 7,
    };
    public static readonly Op Multiply = new(
        "multiply",
        "{0} * {1}",
        Coupling.Product,
        x => x[0] * x[1],
        d => d.Seed * d.Y,
        d => d.Seed * d.X
    )
    {
        Precedence = 8,
    };
    public static readonly Op Divide = new(
        "divide",
        "{0} / {1}",
        Coupling.Quotient,
        x => x[0] / x[1],
        d => d.Seed / d.Y,
        d => -(d.Seed / d.Y * d.Result)
    )
    {
        Precedence = 8,
        IsCostly = true,
    };
    public static readonly Op Remainder = new("remainder", "{0} % {1}", Coupling.Nonlinear, x => x[0] % x[1])
    {
        Precedence = 8,
    };
    public static readonly Op Negate = new("negate", "-{0}", Coupling.Linear, x => -x[0], d => -d.Seed)
    {
        Precedence = 9,
    };
    public static readonly Op IntMax = new("max", "Math.Max({0}, {1})", Coupling.Nonlinear, x => Math.Max(x[0], x[1]));
    public static readonly Op IntMin = new("min", "Math.Min({0}, {1})", Coupling.Nonlinear, x => Math.Min(x[0], x[1]));

    public static readonly Op ToReal = new("to_real", "(double){0}", Coupling.Linear, x => x[0])
    {
        Result = IrType.Real,
        Precedence = 9,
    };
    public static readonly Op ToInt = new("to_int", "(int){0}", Coupling.Linear, x => x[0])
    {
        Result = IrType.Int,
        Precedence = 9,
    };

    public static readonly Op Less = Test("less", "{0} < {1}", 6, x => x[0] < x[1]);
    public static readonly Op AtMost = Test("at_most", "{0} <= {1}", 6, x => x[0] <= x[1]);
    public static readonly Op Equal = Test("equal", "{0} == {1}", 5, x => x[0] == x[1]) with
    {
        LaneFormat = "Equal({0}, {1})",
    };
    public static readonly Op And = Test("and", "{0} & {1}", 4, x => x[0] * x[1] != 0);
    public static readonly Op Or = Test("or", "{0} | {1}", 3, x => x[0] + x[1] != 0);
    public static readonly Op Not = Test("not", "!{0}", 9, x => x[0] == 0);

    public static readonly Op Select = new(
        "select",
        "{0} ? {1} : {2}",
        Coupling.Choice,
        x => x[0] != 0 ? x[1] : x[2],
        null,
        d => Apply(Where!, d.X, d.Seed),
        d => Apply(Where!, Apply(Not, d.X), d.Seed)
    )
    {
        Precedence = 1,
        LaneFormat = "Select({0}, {1}, {2})",
    };

    /// <summary>The value where the condition holds, and zero elsewhere.</summary>
    public static readonly Op Where = new(
        "where",
        "{0} ? {1} : 0.0",
        Coupling.Choice,
        x => x[0] != 0 ? x[1] : 0,
        null,
        d => Apply(Where!, d.X, d.Seed)
    )
    {
        Precedence = 1,
        LaneFormat = "Where({0}, {1})",
    };

    /// <summary>The value itself, entering a masked arm. It keeps the NaN of lanes that did not take the arm out of the adjoint.</summary>
    public static readonly Op Gate = new(
        "gate",
        "{1}",
        Coupling.Linear,
        x => x[1],
        null,
        d => Apply(Where, d.X, d.Seed)
    );

    public static readonly Op Any = new("any", "{0}", Coupling.Steer, x => x[0]) { LaneFormat = "{0}.Any" };

    /// <summary>The value that all lanes share. If they do not, the batch starts again one draw at a time.</summary>
    public static readonly Op Uniform = new("uniform", "{0}", Coupling.Steer, x => x[0])
    {
        LaneFormat = "Uniform({0})",
    };

    private static Op Test(string name, string format, int precedence, Func<double[], bool> test) =>
        new(name, format, Coupling.Linear, x => test(x) ? 1 : 0) { Result = IrType.Bool, Precedence = precedence };
}
