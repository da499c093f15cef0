using Sdgm.Data.Labels;
using Sdgm.Data.Readers;
using Sdgm.Data.Values;

namespace Sdgm.Data.Binding;

/// <summary>All that a user said about the data.</summary>
/// <param name="Language">What its recipes are written in.</param>
internal sealed record DataRequest(IRecipeLanguage Language)
{
    public List<IDataInput> Inputs { get; init; } = [];

    public List<NamedValue> Values { get; init; } = [];

    public List<Recipe> Recipes { get; init; } = [];

    /// <summary>The order of the labels, by the name of a column, its variable or its count of levels.</summary>
    public Dictionary<string, string[]> Levels { get; init; } = [];

    public bool DropsMissing { get; set; }

    /// <summary>Whether a missing value reaches a real of the program as NaN.</summary>
    public bool MissingAsNaN { get; set; }

    /// <summary>What the program asks of its data beyond its declarations, if it was written from a formula.</summary>
    public IDataRules? Rules { get; set; }

    public char? DecimalMark { get; set; }

    /// <summary>Of a workbook, or null for the first.</summary>
    public string? Sheet { get; set; }

    /// <summary>For a prediction, the codes of the fit.</summary>
    public Codebook? CodesOfFit { get; init; }

    /// <summary>The counts of levels that new data may add to.</summary>
    public HashSet<string> OpenCounts { get; init; } = [];

    /// <summary>The counts of levels that the program takes to be evenly spaced steps.</summary>
    public HashSet<string> StepCounts { get; init; } = [];

    /// <summary>The names in <see cref="Levels"/> that came from the program, and need not be used.</summary>
    public HashSet<string> LevelsInProgram { get; init; } = [];

    public IReadOnlyList<IDataFormat> Formats { get; init; } = DataFormats.All;

    public ReadRequest Reading(IReadOnlyCollection<string> columns) =>
        new(columns, Sheet) { KeepsEmptyRows = MissingAsNaN, Formats = Formats };

    public DataRequest Copy() =>
        this with
        {
            Inputs = [.. Inputs],
            Values = [.. Values],
            Recipes = [.. Recipes],
            Levels = new(Levels),
            OpenCounts = [.. OpenCounts],
            StepCounts = [.. StepCounts],
            LevelsInProgram = [.. LevelsInProgram],
        };
}
