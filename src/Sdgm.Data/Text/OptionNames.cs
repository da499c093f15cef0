namespace Sdgm.Data.Text;

/// <summary>How advice names the options of reading and saving. The defaults are the library's own members.</summary>
internal sealed record OptionNames
{
    public static readonly OptionNames ForLibrary = new();

    public static readonly OptionNames ForCommandLine = new()
    {
        Data = "--data",
        Pipe = "pipe it to --data -",
        Sheet = "--sheet",
        DecimalMark = "--decimal",
        DecimalChoices = "--decimal point or --decimal comma",
        DropMissing = "--drop-missing",
        MissingAsNaN = "--missing-as-nan",
        Levels = "--levels",
        Binomial = "--likelihood binomial",
        FromFormula = "'sdgmc new'",
        NoDraws = "--no-draws-file",
        Set = (name, value) => $"--set {name}={value}",
        SetMatrix = (name, formula) => $"--matrix {name}={formula}",
        SetLevels = column => $"--levels {column}=...",
    };

    public static readonly OptionNames ForCmdStan = new()
    {
        Data = "the argument 'data'",
        MissingAsNaN = "\"NaN\" in its place",
    };

    private static readonly AsyncLocal<OptionNames?> Chosen = new();

    /// <summary>Like the current culture, it is set once by the application, and follows the flow of control.</summary>
    public static OptionNames Current
    {
        get => Chosen.Value ?? ForLibrary;
        set => Chosen.Value = value;
    }

    public string Data { get; private init; } = "AddFile";

    /// <summary>How to give data that has no file of its own.</summary>
    public string Pipe { get; private init; } = "give its content to AddStream";

    public string Sheet { get; private init; } = "Sheet";

    public string DecimalMark { get; private init; } = "DecimalMark";

    public string DecimalChoices { get; private init; } = "DecimalMark";

    public string DropMissing { get; private init; } = "DropMissing";

    public string MissingAsNaN { get; private init; } = "MissingAsNaN";

    public string Levels { get; private init; } = "SetLevels";

    public string Binomial { get; private init; } = "the likelihood binomial";

    public string FromFormula { get; private init; } = "Model.FromFormula";

    public string NoDraws { get; private init; } = "'withDraws: false'";

    public Func<string, string, string> Set { get; private init; } = (name, value) => $"Set(\"{name}\", {value})";

    public Func<string, string, string> SetMatrix { get; private init; } =
        (name, formula) => $"SetMatrix(\"{name}\", \"{formula}\")";

    public Func<string, string> SetLevels { get; private init; } = column => $"SetLevels(\"{column}\", ...)";
}
