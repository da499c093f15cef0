using MathNet.Numerics.Distributions;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Calibration;

/// <summary>A value for each parameter, by name. A real is an array of one.</summary>
internal sealed class Parameters : Dictionary<string, double[]>;

/// <summary>A program, and the same model written again in C#, which simulates its data.</summary>
internal abstract class Generative
{
    public abstract string Name { get; }

    public abstract string Program { get; }

    /// <summary>The variables whose every element is ranked.</summary>
    public abstract Variable[] Globals { get; }

    /// <summary>The vectors whose first element and total are ranked.</summary>
    public abstract Variable[] Locals { get; }

    /// <summary>All the data but <c>y</c>.</summary>
    public abstract Dictionary<string, object> Design { get; }

    public abstract Parameters DrawFromPrior(Dice dice);

    /// <summary>The distribution of each element of <c>y</c>.</summary>
    public abstract IEnumerable<Observation> Observations(Parameters given);

    protected static double HalfNormal(Dice dice, double sd) => Math.Abs(dice.Gaussian(0, sd));

    /// <summary>Beta, stretched from -1 to 1.</summary>
    protected static double Correlation(Dice dice, double a, double b) => 2 * Beta.InvCDF(a, b, dice.Uniform(0, 1)) - 1;

    protected static T[] ForEach<T>(int count, Func<int, T> valueAt) => [.. Enumerable.Range(0, count).Select(valueAt)];
}
