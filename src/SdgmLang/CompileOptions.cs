namespace SdgmLang;

/// <summary>The settings of a compilation. None needs to be set.</summary>
public sealed record CompileOptions
{
    /// <summary>Where to look for an include that is not beside the file that names it.</summary>
    public IReadOnlyList<string> IncludePaths { get; init; } = [];

    /// <summary>
    /// Whether the density includes the Jacobians of the parameters' transforms. Leave them out only to find a mode on
    /// the declared scale: a fit or a sample needs them.
    /// </summary>
    public bool Jacobian { get; init; } = true;
}

/// <summary>A variable that a program reads or writes.</summary>
/// <param name="Name">Its name. Each member of a tuple is a variable of its own.</param>
/// <param name="Block">"data", "parameters", "transformed parameters" or "generated quantities".</param>
/// <param name="IsInteger">Whether it holds ints.</param>
/// <param name="Dimensions">How many indexes an element has.</param>
public sealed record ModelVariable(string Name, string Block, bool IsInteger, int Dimensions);
