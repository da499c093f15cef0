using System.Numerics;

namespace Sdgm.Compiler.Lints;

/// <summary>What goes into a value, apart from parameters and loops.</summary>
[Flags]
internal enum Inputs
{
    None = 0,

    /// <summary>Data that only selects or counts: an index, a size or a condition.</summary>
    DataIndex = 1,

    /// <summary>Single numbers of the data, which are often the settings of priors.</summary>
    DataScalar = 2,

    /// <summary>The values in a container of data, which are usually observations or predictors.</summary>
    DataContainer = 4,

    /// <summary>A density or a distribution function.</summary>
    Density = 8,

    DataValues = DataScalar | DataContainer,
    Data = DataIndex | DataValues,
}

/// <summary>All that a value may depend on. Each parameter has a bit, and so has each loop that it varies in.</summary>
internal readonly record struct Dependence(BigInteger Parameters, BigInteger Loops, Inputs Inputs)
{
    public bool HasParameters => !Parameters.IsZero;

    /// <summary>The dependence of what this value selects.</summary>
    public Dependence AsIndex => this with { Inputs = Has(Inputs.Data) ? Inputs.DataIndex : Inputs.None };

    public static Dependence operator |(Dependence a, Dependence b) =>
        new(a.Parameters | b.Parameters, a.Loops | b.Loops, a.Inputs | b.Inputs);

    public static Dependence OfParameter(int number) => new(BigInteger.One << number, 0, Inputs.None);

    public static Dependence OfLoop(int number) => new(0, BigInteger.One << number, Inputs.None);

    public static Dependence Of(Inputs inputs) => new(0, 0, inputs);

    public static Dependence Of(IEnumerable<Node> nodes)
    {
        Dependence all = default;
        foreach (Node node in nodes)
            all |= node.Dependence;
        return all;
    }

    public bool Has(Inputs any) => (Inputs & any) != Inputs.None;

    public bool Has(Variable parameter) => SharesParameters(parameter.Own);

    public bool SharesParameters(Dependence other) => !(Parameters & other.Parameters).IsZero;

    public bool VariesIn(Loop loop) => !(Loops & loop.Own.Loops).IsZero;
}
