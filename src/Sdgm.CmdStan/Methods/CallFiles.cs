using System.Globalization;
using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Methods;

/// <summary>The files of each chain of a call.</summary>
internal sealed class CallFiles(Settings settings, int chains)
{
    private static readonly string[] InputKeys =
    [
        "data file",
        "init",
        "fitted_params",
        "constrained_params",
        "unconstrained_params",
        "metric_file",
        "mode",
    ];

    public string? Data => settings.Text("data file") is { } file ? Paths.Input(file) : null;

    /// <summary>The radius that is given in place of a file of initial values, if one is.</summary>
    public double? InitRadius =>
        double.TryParse(settings.Peek("init"), NumberStyles.Float, CultureInfo.InvariantCulture, out double radius)
            ? radius
            : null;

    /// <summary>All that the call may read, which no output may replace.</summary>
    private string[] Inputs =>
        field ??= [
            .. InputKeys
                .Select(settings.Peek)
                .OfType<string>()
                .SelectMany(given =>
                    Enumerable.Range(settings.Id, chains).Select(id => OfChain(given, id)).Append(given)
                )
                .Where(File.Exists),
        ];

    public string Output(int id) => Writable(OfChain(settings.Text("output file") ?? "output.csv", id));

    /// <summary>A further output that a key names. Null if it is not asked for.</summary>
    public string? Output(string key, int id) => settings.Text(key) is { } given ? Writable(OfChain(given, id)) : null;

    public string Writable(string file) => Paths.Output(file, Inputs);

    /// <summary>Null if the key is not given.</summary>
    public string? Input(string key, int id) =>
        settings.Text(key) is { } given ? Paths.Input(OfChain(given, id)) : null;

    /// <summary>A chain's own file of initial values, or else the common one. Null if there are no values.</summary>
    public string? Init(int id)
    {
        if (InitRadius is not null || settings.Text("init") is not { } given)
            return null;

        string own = OfChain(given, id);
        string file = Paths.Input(File.Exists(own) || IsList(given) ? own : given);
        string content = string.Concat(File.ReadAllText(file).Where(c => !char.IsWhiteSpace(c)));
        return content is "{}" or "[]" or "" ? null : file;
    }

    private bool IsList(string given) => chains > 1 && given.Split(',').Length == chains;

    /// <summary>Several chains take their files from a list, or have their ids put into one name.</summary>
    private string OfChain(string given, int id)
    {
        if (chains == 1)
            return given;
        return IsList(given) ? given.Split(',')[id - settings.Id] : Paths.Beside(given, $"_{id}");
    }
}
