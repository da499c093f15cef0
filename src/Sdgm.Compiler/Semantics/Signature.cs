using Sdgm.Compiler.Syntax;
using Sdgm.Compiler.Types;

namespace Sdgm.Compiler.Semantics;

/// <summary>How a function of single values applies to containers of them.</summary>
internal enum Lifting
{
    None,

    /// <summary>To each element, giving a container of the same shape.</summary>
    Map,

    /// <summary>To each element, adding up the results: densities and log distribution functions.</summary>
    Sum,

    /// <summary>To each element, giving an array: random number generators.</summary>
    Draw,

    /// <summary>To each vector or matrix in an array of them, which is the first argument: transforms.</summary>
    Each,
}

/// <summary>A signature as one call uses it. A lower cost is a closer fit.</summary>
internal sealed record Overload(
    Signature Signature,
    StanType Result,
    Lifting Lifting,
    IReadOnlyList<bool> IsLifted,
    int Cost
);

/// <summary>One form of a function, which either has a body in the language or is built in.</summary>
internal sealed class Signature(
    string name,
    IReadOnlyList<Parameter> parameters,
    Func<IReadOnlyList<StanType>, StanType> result,
    string display
)
{
    // Any number of promotions is a closer fit than one lifting.
    private const int PromotionCost = 1;
    private const int LiftingCost = 100;

    // Of the built-ins that take any array, these can do their work on each member of an array of tuples.
    private static readonly string[] TakersOfTuples =
    [
        "size",
        "rep_array",
        "head",
        "tail",
        "segment",
        "reverse",
        "append_array",
    ];

    public string Name { get; } = name;

    public IReadOnlyList<Parameter> Parameters { get; } = parameters;

    /// <summary>How messages and the reference show it.</summary>
    public string Display { get; } = display;

    public bool IsUsers { get; init; }

    public Lifting Lifting { get; init; }

    public Lazy<CheckedFunction>? Function { get; set; }

    public BuiltinFunction? Builtin { get; init; }

    /// <summary>What a definition has before its body.</summary>
    public static string Heading(StanType result, string name, IEnumerable<Parameter> parameters) =>
        $"{result} {name}({string.Join(", ", parameters)})";

    public bool HasTypesOf(IEnumerable<Parameter> others) =>
        Parameters.Select(parameter => parameter.Type).SequenceEqual(others.Select(parameter => parameter.Type));

    /// <summary>The way to call this form with such arguments, or null if there is none.</summary>
    public Overload? Match(IReadOnlyList<StanType> arguments)
    {
        if (arguments.Count != Parameters.Count)
            return null;

        bool[] isLifted = new bool[arguments.Count];
        int cost = 0;
        for (int i = 0; i < arguments.Count; i++)
        {
            StanType wanted = Parameters[i].Type;
            isLifted[i] = !wanted.Accepts(arguments[i]);
            if (arguments[i].HoldsTuples && !wanted.HoldsTuples && (isLifted[i] || !TakersOfTuples.Contains(Name)))
                return null;
            if (isLifted[i] && i > 0 && Lifting == Lifting.Each)
                return null;
            StanType? given = isLifted[i] ? LiftedElementOf(arguments[i]) : arguments[i];
            if (given is null || !wanted.Accepts(given.Value))
                return null;

            if (isLifted[i])
                cost += LiftingCost;
            cost += PromotionCost * wanted.PromotionsOf(given.Value);
        }

        StanType single = result(arguments);
        if (single.IsError)
            return null;
        if (!isLifted.Contains(true))
            return new(this, single, Lifting.None, isLifted, cost);

        bool mayLift = Builtin?.MayLift?.Invoke(arguments) ?? true;
        return mayLift && LiftedResult(arguments, single) is { } whole
            ? new(this, whole, Lifting, isLifted, cost)
            : null;
    }

    private static StanType? CommonShape(IReadOnlyList<StanType> arguments, StanType single)
    {
        // Arrays of ints go with any container that has as many axes.
        var containers = arguments.Where(type => !type.IsScalar).OrderBy(type => type.HoldsInts).ToList();
        StanType shape = containers[0];
        if (containers.Exists(type => type.HoldsInts ? type.Axes != shape.Axes : type != shape))
            return null;

        bool isArrayOfScalars = shape.Axes == shape.Rank;
        if (isArrayOfScalars)
            return single.InArray(shape.Rank);
        return single.HoldsInts ? null : shape;
    }

    /// <summary>What each turn of a lifted call takes from a container, or null if it cannot be lifted over.</summary>
    private StanType? LiftedElementOf(StanType container)
    {
        if (Lifting == Lifting.None || container.IsScalar)
            return null;
        if (Lifting == Lifting.Map)
            return container.Scalar;
        if (Lifting == Lifting.Each)
            return new(container.Base);
        return container == StanType.Matrix ? null : container.Element;
    }

    private StanType? LiftedResult(IReadOnlyList<StanType> arguments, StanType single) =>
        Lifting switch
        {
            Lifting.Sum => single,
            Lifting.Draw => single.InArray(),
            Lifting.Each => single.InArray(arguments[0].Rank),

            // Unlike any other function of scalars, it gives a vector for any mix of sequences.
            _ when Name == "student_t_qf" && arguments.All(type => type.Axes <= 1) => StanType.Vector,
            _ => CommonShape(arguments, single),
        };
}
