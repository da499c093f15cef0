namespace Sdgm.Output.Documents;

/// <summary>What a fit was made from, as far as a prediction needs to read new data in the same way.</summary>
/// <param name="ModelName">Its file's name, without the extension.</param>
/// <param name="Program">Null if a folder has lost it.</param>
/// <param name="DataSeed">For the random numbers of the transformed data.</param>
internal sealed record FitInputs(string ModelName, string? Program, long DataSeed)
{
    /// <summary>The formulas of those that the user gave, by name.</summary>
    public required OrderedDictionary<string, string> Matrices { get; init; }

    /// <summary>The labels of each coded column and count.</summary>
    public required IReadOnlyDictionary<string, string[]> Levels { get; init; }

    /// <summary>The numbers that each scaling of a column first found.</summary>
    public required IReadOnlyDictionary<string, double[]> Scalings { get; init; }
}
