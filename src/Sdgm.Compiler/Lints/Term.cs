namespace Sdgm.Compiler.Lints;

/// <summary>One summand of the log density.</summary>
/// <param name="value">Its value.</param>
/// <param name="context">The loops that repeat it, and the conditions and weights that it is under.</param>
/// <param name="effect">The statement that adds it.</param>
internal sealed class Term(Node value, Context context, Effect effect)
{
    public Node Value { get; } = value;

    public Context Context { get; } = context;

    public Effect Effect { get; } = effect;

    /// <summary>Whether it is added as it stands, with no weight or minus sign.</summary>
    public bool IsPlain { get; init; }

    /// <summary>The innermost call of a user's density that it is a part of, if that call is added plainly.</summary>
    public InlinedCall? UsersDensity { get; init; }

    public Dependence Dependence { get; } = value.Dependence | context.Control;

    /// <summary>The library's density, if that is all that it is.</summary>
    public Application? Density => Value is Application { IsDensity: true } call ? call : null;

    /// <summary>Whether it may be a part of the likelihood. If not, it is surely a prior or an adjustment.</summary>
    public bool IsObserved =>
        Value is Application { HasOutcome: true } call ? Observes(call.Operands) : Dependence.Has(Inputs.Data);

    /// <summary>Whether a distribution with these arguments, the outcome first, may observe data.</summary>
    public static bool Observes(Node[] arguments)
    {
        Dependence outcome = arguments[0].Dependence;

        // A symmetric likelihood can be written the other way round: mu ~ normal(y, sigma).
        bool isReversed =
            arguments is [_, { Dependence: { HasParameters: false } location }, ..]
            && location.Has(Inputs.DataContainer);
        return !outcome.HasParameters || outcome.Has(Inputs.DataValues) || isReversed;
    }
}
