namespace Sdgm.Compiler.Ir;

/// <summary>What a rule of differentiation sees. A forward value is fetched only if the rule asks for it.</summary>
internal sealed class Derivation(IrBuilder builder, Let let, Atom seed, Func<Atom, Atom> primal)
{
    /// <summary>The adjoint of the result.</summary>
    public Term Seed => new(builder, seed);

    public Term X => new(builder, primal(let.Operands[0]));

    public Term Y => new(builder, primal(let.Operands[1]));

    public Term Z => new(builder, primal(let.Operands[2]));

    public Term Result => new(builder, primal(let.Result));
}

/// <summary>An atom with arithmetic operators, so that rules read as formulae. A constant has no builder.</summary>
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
        Atom[] atoms = [.. operands.Select(operand => operand.Atom)];
        IrBuilder? builder = Array.Find(operands, operand => operand.Builder is not null).Builder;
        return new(builder, builder is null ? op.Evaluate(atoms) : builder.Apply(op, atoms));
    }
}
