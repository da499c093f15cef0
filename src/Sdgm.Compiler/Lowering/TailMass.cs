using Sdgm.Compiler.Semantics;

namespace Sdgm.Compiler.Lowering;

/// <summary>The log probability that a library distribution gives to outcomes above Low and up to High.</summary>
/// <param name="Tail">A call of its lcdf or lccdf, which names the family and its parameters.</param>
/// <param name="Low">Null for none.</param>
/// <param name="High">Null for none.</param>
internal sealed record TailMass(CheckedCall Tail, CheckedExpression? Low, CheckedExpression? High)
{
    public string Family => Distributions.FamilyOf(Tail.Name);

    public IEnumerable<CheckedExpression> Parameters => Tail.Arguments.Skip(1);

    public IEnumerable<CheckedExpression> Bounds => new[] { Low, High }.OfType<CheckedExpression>();

    /// <summary>Whether it is a sum over containers.</summary>
    public bool IsLifted => Tail.Overload.Lifting != Lifting.None;

    public bool IsTwoSided => Low is not null && High is not null;

    /// <summary>Reads any of the usual ways to write one. Null for other expressions.</summary>
    public static TailMass? Of(CheckedExpression expression, KnownValues known)
    {
        TailMass? Log(CheckedExpression inner) => Of(inner, known);
        TailMass? Plain(CheckedExpression inner) => OfProbability(inner, known);

        return known.CallOf(expression) switch
        {
            { } tail when tail.Name.HasSuffix("_lcdf") => new(tail, null, tail.Arguments[0]),
            { } tail when tail.Name.HasSuffix("_lccdf") => new(tail, tail.Arguments[0], null),
            { Name: "log_diff_exp", Arguments: [var whole, var part] } => Log(whole)?.Without(Log(part), known),
            { Name: "log1m_exp", Arguments: [var other] } => Log(other)?.Complement(),
            { Name: "log1m", Arguments: [var other] } => Plain(other)?.Complement(),
            { Name: "log", Arguments: [var probability] } => Plain(probability),
            _ => null,
        };
    }

    private static TailMass? OfProbability(CheckedExpression expression, KnownValues known) =>
        known.CallOf(expression) switch
        {
            { Name: "exp", Arguments: [var log] } => Of(log, known),
            { Name: "subtract", Arguments: [CheckedNumber { Value: 1 }, var other] } => OfProbability(other, known)
                ?.Complement(),
            { Name: "subtract", Arguments: [var whole, var part] } => OfProbability(whole, known)
                ?.Without(OfProbability(part, known), known),
            _ => null,
        };

    private TailMass? Complement() => IsLifted || IsTwoSided ? null : new(Tail, High, Low);

    private TailMass? Without(TailMass? part, KnownValues known)
    {
        if (part is not { IsLifted: false, IsTwoSided: false } || IsLifted || IsTwoSided)
            return null;
        if (part.Family != Family || !known.AreSame(part.Parameters, Parameters))
            return null;
        if (High is not null)
            return part.High is null ? null : this with { Low = part.High };
        return part.Low is null ? null : this with { High = part.Low };
    }
}
