namespace Sdgm.Bench.Known.Truths;

/// <summary>A vector of a program, or a real if it has no length.</summary>
internal sealed record Variable(string Name, int? Length = null)
{
    public int Size => Length ?? 1;

    public IEnumerable<string> Elements =>
        Length is null ? [Name] : Enumerable.Range(1, Size).Select(index => $"{Name}[{index}]");
}

/// <summary>A program with its data, and the true distribution of any contrast.</summary>
internal abstract class KnownPosterior
{
    public abstract string Program { get; }

    /// <summary>Numbers, and rectangular arrays of them.</summary>
    public Dictionary<string, object> Data { get; protected init; } = [];

    public Variable[] Variables { get; protected init; } = [];

    /// <summary>The elements that set this posterior apart, which a sample of marginals must hold.</summary>
    public int[] Notable { get; protected init; } = [];

    public string[] Elements => field ??= [.. Variables.SelectMany(variable => variable.Elements)];

    public abstract Reference Truth(Contrast contrast);

    /// <summary>An element's value on the scale on which it enters a contrast of several.</summary>
    public virtual double InContrast(int element, double value) => value;
}
