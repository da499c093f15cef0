using System.Globalization;

namespace Sdgm.Cli;

/// <summary>
/// The words of a call of a model's executable. It remembers which have been read, so that none is lost in silence.
/// </summary>
internal sealed class Settings
{
    private static readonly string[] Methods =
    [
        "sample",
        "variational",
        "optimize",
        "generate_quantities",
        "log_prob",
        "diagnose",
        "laplace",
        "pathfinder",
    ];
    private static readonly string[] Groups =
    [
        "data",
        "output",
        "random",
        "adapt",
        "hmc",
        "nuts",
        "static",
        "gradient",
    ];

    // With these values, which are CmdStan's own, a setting asks for nothing.
    private static readonly Dictionary<string, string[]> Defaults = new()
    {
        ["algorithm"] = ["hmc", "lbfgs"],
        ["engine"] = ["nuts"],
        ["engaged"] = ["1", "true"],
        ["metric"] = ["diag_e"],
        ["max_depth"] = ["10"],
        ["delta"] = ["0.8"],
        ["num_warmup"] = ["1000"],
        ["test"] = ["gradient"],
        ["save_iterations"] = ["0", "false"],
    };

    // These cannot change a result.
    private static readonly string[] Harmless = ["refresh", "profile_file", "num_threads", "eval_elbo"];

    private readonly Dictionary<string, string> values = [];
    private readonly HashSet<string> read = [.. Harmless];

    public Settings(string[] words)
    {
        string group = "";
        foreach (string word in words)
        {
            string[] sides = word.Split('=', 2);
            if (sides is [var key, var value])
                values[key == "file" || (key == "iter" && group == "adapt") ? $"{group} {key}" : key] = value;
            else if (Methods.Contains(word))
                values["method"] = word;
            else
                group = Groups.Contains(word)
                    ? word
                    : throw new UsageException($"'{word}' is not an argument that the model knows");
        }

        Method = Text("method") ?? throw new UsageException("a method is needed, such as sample");
        Id = Count("id", 1);
        Seed = Text("seed") is null or "-1" ? Random.Shared.Next() : (long)Number("seed", 0);
    }

    public string Method { get; }

    public int Id { get; }

    public long Seed { get; }

    /// <summary>Those that have not been read, and ask for something.</summary>
    public string[] Unused =>
        [
            .. values
                .Where(pair =>
                    !read.Contains(pair.Key) && Defaults.GetValueOrDefault(pair.Key)?.Contains(pair.Value) != true
                )
                .Select(pair => $"{pair.Key} {pair.Value}"),
        ];

    /// <summary>The value, without counting it as used.</summary>
    public string? Peek(string key) => values.GetValueOrDefault(key) is { Length: > 0 } value ? value : null;

    public string? Text(string key)
    {
        read.Add(key);
        return Peek(key);
    }

    public bool Flag(string key, bool usual = false) => Text(key) is { } text ? text is "1" or "true" : usual;

    public double Number(string key, double usual) => Parse(key, Text(key), usual);

    public int Count(string key, int usual, int least = 0, bool isUsed = true)
    {
        double count = Parse(key, isUsed ? Text(key) : Peek(key), usual);
        if (!double.IsInteger(count) || count < least || count > int.MaxValue)
            throw new UsageException($"{key} must be a whole number of at least {least}");
        return (int)count;
    }

    private static double Parse(string key, string? text, double usual)
    {
        if (text is null)
            return usual;
        return double.TryParse(text, CultureInfo.InvariantCulture, out double value)
            ? value
            : throw new UsageException($"{key} needs a number, and '{text}' is not one");
    }
}
