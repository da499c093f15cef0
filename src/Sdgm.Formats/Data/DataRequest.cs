namespace Sdgm.Formats;

/// <summary>How a variable is built from a table's columns.</summary>
/// <param name="Name">The variable.</param>
/// <param name="Text">A formula for a matrix, arithmetic for a column, or a number for a scalar.</param>
internal sealed record Recipe(string Name, string Text)
{
    /// <summary>One that the program holds gives way to any value that the user gives.</summary>
    public bool IsInProgram { get; init; }

    /// <summary>New data for a prediction need not have it.</summary>
    public bool IsResponse { get; init; }
}

/// <summary>All that a user said about the data.</summary>
internal sealed record DataRequest
{
    public List<string> Files { get; init; } = [];

    public List<NamedValue> Values { get; init; } = [];

    public List<Recipe> Recipes { get; init; } = [];

    /// <summary>The order of the labels, by the name of a column, its variable or its count of levels.</summary>
    public Dictionary<string, string[]> Levels { get; init; } = [];

    public bool DropsMissing { get; set; }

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

    public DataRequest Copy() =>
        this with
        {
            Files = [.. Files],
            Values = [.. Values],
            Recipes = [.. Recipes],
            Levels = new(Levels),
            OpenCounts = [.. OpenCounts],
            StepCounts = [.. StepCounts],
            LevelsInProgram = [.. LevelsInProgram],
        };
}
