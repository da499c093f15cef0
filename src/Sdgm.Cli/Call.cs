using System.Globalization;

namespace Sdgm.Cli;

internal enum OptionKind
{
    Switch,
    Text,

    /// <summary>Text that may be given several times.</summary>
    Texts,
    Count,
    LongCount,
    Format,
}

internal sealed class OptionSpec(string name, OptionKind kind, string description, string? helpName = null)
{
    public string Name { get; } = name;

    public OptionKind Kind { get; } = kind;

    public string Description { get; } = description;

    public string? HelpName { get; } = helpName;

    /// <summary>The only values allowed, if there is such a list.</summary>
    public string[]? Choices { get; init; }

    public bool IsRequired { get; init; }
}

/// <summary>Every command also takes a model's file.</summary>
internal sealed record CommandSpec(
    string Name,
    string Description,
    string Example,
    Func<Call, ExitCode> Action,
    OptionSpec[] Options
);

/// <summary>A command line that has been found valid. A switch that is on has an entry with no values.</summary>
internal sealed record Call(CommandSpec Command, string? Model, Dictionary<OptionSpec, string[]> Values)
{
    public bool IsOn(OptionSpec option) => Values.ContainsKey(option);

    public string[] Texts(OptionSpec option) => Values.TryGetValue(option, out string[]? texts) ? texts : [];

    public string? Text(OptionSpec option) => Texts(option) is [var only] ? only : null;

    public long? Number(OptionSpec option) =>
        Text(option) is { } text ? long.Parse(text, CultureInfo.InvariantCulture) : null;
}
