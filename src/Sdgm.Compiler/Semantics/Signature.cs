using Sdgm.Compiler.Lowering;
using Sdgm.Compiler.Syntax;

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
}

internal sealed record CheckedFunction(IReadOnlyList<Symbol> Parameters, Block Body);

/// <summary>One form of a function, with either a body in the language or a built-in lowering.</summary>
internal sealed class Signature(
    string name,
    IReadOnlyList<Parameter> parameters,
    Func<IReadOnlyList<StanType>, StanType> result,
    string display
)
{
    public string Name { get; } = name;

    public IReadOnlyList<Parameter> Parameters { get; } = parameters;

    /// <summary>How messages and the reference show it.</summary>
    public string Display { get; } = display;

    public bool IsUsers { get; init; }

    public Lifting Lifting { get; init; }

    /// <summary>Narrows the argument types over which it may be lifted.</summary>
    public Func<IReadOnlyList<StanType>, bool>? MayLift { get; init; }

    public Lazy<CheckedFunction>? Function { get; set; }

    public BuiltinBody? Builtin { get; init; }

    /// <summary>The way to call this form with such arguments, or null if there is none.</summary>
    public Overload? Match(IReadOnlyList<StanType> arguments)
    {
        if (arguments.Count != Parameters.Count)
            return null;
        bool[] lifted = new bool[arguments.Count];
        int cost = 0;
        for (int i = 0; i < lifted.Length; i++)
        {
            StanType wanted = Parameters[i].Type,
                given = arguments[i];
            if (!wanted.Accepts(given))
            {
                if (Lifting == Lifting.None || given.IsScalar)
                    return null;
                if (Lifting != Lifting.Map && given.Rank == 0 && given.Axes > 1)
                    return null;
                (lifted[i], given) = (true, Lifting == Lifting.Map ? given.Scalar : given.Element);
                if (!wanted.Accepts(given))
                    return null;
            }

            // Any number of promotions is a closer fit than one lifting.
            cost += (lifted[i] ? 100 : 0) + (wanted == given ? 0 : 1);
        }

        StanType single = result(arguments);
        if (single.IsError)
            return null;
        if (!lifted.Contains(true))
            return new(this, single, Lifting.None, lifted, cost);
        StanType? whole =
            Lifting == Lifting.Sum ? single
            : Lifting == Lifting.Draw ? single.InArray()
            : CommonShape(arguments, single);
        return whole is { } type && MayLift?.Invoke(arguments) != false ? new(this, type, Lifting, lifted, cost) : null;
    }

    private static StanType? CommonShape(IReadOnlyList<StanType> arguments, StanType single)
    {
        var containers = arguments.Where(type => !type.IsScalar).OrderBy(type => type.HoldsInts).ToList();
        StanType shape = containers[0];
        if (containers.Exists(type => type.HoldsInts ? type.Axes != shape.Axes : type != shape))
            return null;
        return shape.Axes == shape.Rank ? single.InArray(shape.Rank)
            : single.HoldsInts ? null
            : shape;
    }
}

/// <summary>A signature as one call uses it. A lower cost is a closer fit.</summary>
internal sealed record Overload(
    Signature Signature,
    StanType Result,
    Lifting Lifting,
    IReadOnlyList<bool> IsLifted,
    int Cost
);
