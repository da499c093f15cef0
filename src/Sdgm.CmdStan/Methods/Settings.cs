using System.Globalization;
using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Methods;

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
        "opencl",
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
        ["init"] = ["2"],
        ["test"] = ["gradient"],
        ["save_warmup"] = ["0", "false"],
        ["save_metric"] = ["0", "false"],
    };

    // These cannot change a result.
    private static readonly string[] Harmless = ["refresh", "num_threads", "eval_elbo"];

    private readonly Dictionary<string, string> values = [];
    private readonly HashSet<string> read = [.. Harmless];

    public Settings(string[] words)
    {
        string group = "";
        foreach (string word in words)
        {
            if (word.Split('=', 2) is [var key, var value])
                values[key == "file" || (key == "iter" && group == "adapt") ? $"{group} {key}" : key] = value;
            else if (Methods.Contains(word))
                values["method"] = word;
            else if (Groups.Contains(word))
                group = word;
            else
                throw new CallException($"'{word}' is not an argument that the model knows");
        }

        Method = Text("method") ?? throw new CallException("a method is needed, such as sample");
        Id = Count("id", 1);
        long seed = WholeNumber("seed", Text("seed"), usual: -1, min: -1, max: uint.MaxValue);
        Seed = seed < 0 ? Random.Shared.Next() : seed;
    }

    public string Method { get; }

    public int Id { get; }

    public long Seed { get; }

    public IEnumerable<Key> Given => values.Select(pair => new Key(pair.Key, pair.Value));

    /// <summary>Those that have not been read, and ask for something.</summary>
    public string[] Unused =>
        [
            .. Given
                .Where(key => !read.Contains(key.Name) && key.Value != "")
                .Where(key => Defaults.GetValueOrDefault(key.Name)?.Contains(key.Value) != true)
                .Select(key => $"{key.Name} {key.Value}"),
        ];

    /// <summary>The value, without counting it as used.</summary>
    public string? Peek(string key) => values.GetValueOrDefault(key) is { Length: > 0 } value ? value : null;

    public string? Text(string key)
    {
        read.Add(key);
        return Peek(key);
    }

    public bool Flag(string key, bool usual = false) =>
        Text(key)?.ToLowerInvariant() switch
        {
            null => usual,
            "1" or "true" => true,
            "0" or "false" => false,
            _ => throw new CallException($"{key} must be true, false, 1 or 0, and is '{Peek(key)}'"),
        };

    public double Positive(string key, double usual)
    {
        double value = Parse(key, Text(key), usual);
        return value > 0 && double.IsFinite(value) ? value : throw new CallException($"{key} must be above zero");
    }

    public int Count(string key, int usual, int min = 0, int max = int.MaxValue) =>
        (int)WholeNumber(key, Text(key), usual, min, max);

    /// <summary>A count, without counting it as used.</summary>
    public int PeekCount(string key, int usual) => (int)WholeNumber(key, Peek(key), usual, 0, int.MaxValue);

    // R may write a whole number as 1e+05.
    private static long WholeNumber(string key, string? text, long usual, long min, long max)
    {
        double value = Parse(key, text, usual);
        if (!double.IsInteger(value) || value < min || value > max)
            throw new CallException($"{key} must be a whole number from {min} to {max}, and is {text}");
        return (long)value;
    }

    private static double Parse(string key, string? text, double usual)
    {
        if (text is null)
            return usual;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : throw new CallException($"{key} needs a number, and '{text}' is not one");
    }
}
