namespace Sdgm.Compiler.Ir;

/// <summary>Which pairs of an operation's operands have a second derivative. Each names a method of the tracer.</summary>
internal enum Coupling
{
    Linear,
    Product,
    Quotient,
    Nonlinear,
    Choice,

    /// <summary>The result is the same in all lanes, and may steer the evaluation.</summary>
    Steer,
}

/// <summary>A pure operation on scalars: one row of <see cref="Ops"/> or <see cref="Primitives"/>.</summary>
/// <param name="Name">Its name in printed IR.</param>
/// <param name="Format">Its C#, with a numbered hole for each operand.</param>
/// <param name="Coupling">How it links its operands.</param>
/// <param name="Fold">Its value, for constant operands.</param>
/// <param name="Adjoints">For each operand, what the reverse sweep adds to that operand's adjoint; null for nothing.</param>
internal sealed record Op(
    string Name,
    string Format,
    Coupling Coupling,
    Func<double[], double> Fold,
    params Func<Derivation, Term>?[] Adjoints
)
{
    /// <summary>The C# precedence of a call, which never needs parentheses.</summary>
    public const int Primary = 10;

    /// <summary>Null if it is that of the last operand.</summary>
    public IrType? Result { get; init; }

    /// <summary>Its C# on lanes, where that differs. Always a call.</summary>
    public string? LaneFormat { get; init; }

    public int Precedence { get; init; } = Primary;

    /// <summary>Worth saving rather than working out again.</summary>
    public bool IsCostly { get; init; }

    public bool Equals(Op? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);
}

/// <summary>What a rule of differentiation sees. The forward sweep's values are fetched only if the rule asks for them.</summary>
internal sealed class Derivation(IrBuilder builder, Let let, Atom seed, Func<Atom, Atom> primal)
{
    /// <summary>The adjoint of the result.</summary>
    public Term Seed => new(builder, seed);

    public Term X => new(builder, primal(let.Operands[0]));

    public Term Y => new(builder, primal(let.Operands[1]));

    public Term Z => new(builder, primal(let.Operands[2]));

    public Term Result => new(builder, primal(let.Result));
}

/// <summary>An atom with arithmetic operators, so that rules read as formulae.</summary>
internal readonly record struct Term(IrBuilder? Builder, Atom Atom)
{
    public static implicit operator Term(double value) => new(null, value);

    public static Term operator +(Term a, Term b) => Apply(Ops.Add, a, b);

    public static Term operator -(Term a, Term b) => Apply(Ops.Subtract, a, b);

    public static Term operator *(Term a, Term b) => Apply(Ops.Multiply, a, b);

    public static Term operator /(Term a, Term b) => Apply(Ops.Divide, a, b);

    public static Term operator -(Term a) => Apply(Ops.Negate, a);

    public static Term Apply(Op op, params Term[] operands)
    {
        IrBuilder builder = operands.First(operand => operand.Builder is not null).Builder!;
        return new(builder, builder.Apply(op, [.. operands.Select(operand => operand.Atom)]));
    }
}
