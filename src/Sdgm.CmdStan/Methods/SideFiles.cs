using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Methods;

/// <summary>The files that CmdStan writes beside a chain's, when it is asked to.</summary>
internal static partial class SideFiles
{
    private const string ProfileColumns =
        "name,thread_id,total_time,forward_time,reverse_time,chain_stack,no_chain_stack,autodiff_calls,"
        + "no_autodiff_calls";

    private static readonly string[] Flags = ["save_warmup", "engaged", "jacobian", "save_iterations"];
    private static readonly string[] Numbers = ["epsilon", "error", "eta", "tol_rel_obj"];

    /// <summary>Writes the keys of a chain's file in the tree that CmdStan has for them.</summary>
    public static void WriteConfig(ModelCall call, int id, IEnumerable<Key> head)
    {
        JsonObject config = [];
        foreach (Key key in head)
        {
            string[] path = PathOf(key.Name, call.Settings.Method).Split('/');
            JsonNode parent = config;
            foreach (string step in path[..^1])
            {
                parent[step] ??= new JsonObject();
                parent = parent[step]!;
            }

            parent[path[^1]] = ValueOf(key);
        }

        WriteJson(call, call.Files.Output(id), "_config", config);

        // CmdStan writes one for all the chains of a process, under the name that it was given.
        if (call.Ids.Length > 1 && id == call.Ids[0])
            WriteJson(call, (call.Settings.Peek("output file") ?? "output.csv").Split(',')[0], "_config", config);
    }

    /// <summary>JSON has no NaN, so Stan's readers take it as a string.</summary>
    public static void WriteMetric(ModelCall call, int id, double stepSize, int dimension)
    {
        var metric = new JsonObject
        {
            ["stepsize"] = double.IsFinite(stepSize) ? stepSize : "NaN",
            ["metric_type"] = "diag_e",
            ["inv_metric"] = new JsonArray([.. Enumerable.Range(0, dimension).Select(_ => (JsonNode)1)]),
        };
        WriteJson(call, call.Files.Output(id), "_metric", metric);
    }

    /// <summary>If a program has profile statements, writes a table with no rows and returns a note of that.</summary>
    public static string? WriteEmptyProfile(ModelCall call)
    {
        if (call.Settings.Text("profile_file") is not { } file || !ProfileStatement().IsMatch(call.Script.Program))
            return null;

        File.WriteAllLines(call.Files.Writable(file), [ProfileColumns]);
        return "sdgmc does not time profile statements, so the profile has no rows.";
    }

    /// <summary>
    /// Writes the diagnostic_file of a chain from its rows: unconstrained positions, momenta and gradients of the
    /// potential. The sampler's momenta belong to other coordinates, so they are NaN.
    /// </summary>
    public static void WriteDynamics(ModelCall call, int id, BoundModel posterior, string file)
    {
        SavedFit rows = DrawsFile.ReadRows(call.Files.Output(id));
        IReadOnlyList<double[]> points = posterior.Unconstrain(rows);
        string[] own = [.. rows.Columns.Where(CsvText.IsOfMethod)];
        double[][] ownValues = Array.ConvertAll(own, rows.Draws);
        string Line(double[] point, int row)
        {
            double[] values =
            [
                .. ownValues.Select(column => column[row]),
                .. point,
                .. point.Select(_ => double.NaN),
                .. posterior.Evaluate(point).Gradient.Select(slope => -slope),
            ];
            return string.Join(',', values.Select(call.Number));
        }

        IReadOnlyList<string> names = posterior.CoordinateNames;
        string[] header =
        [
            .. own,
            .. names,
            .. names.Select(name => $"p_{name}"),
            .. names.Select(name => $"g_{name}"),
        ];
        File.WriteAllLines(file, points.Select(Line).Prepend(string.Join(',', header)));
    }

    private static string PathOf(string name, string method) =>
        name switch
        {
            "stan_version_major" or "stan_version_minor" or "stan_version_patch" =>
                $"stan_{name.Split('_')[^1]}_version",
            "model" => "model_name",
            "method" => "method/value",
            "algorithm" or "test" => $"method/{method}/{name}/value",
            "engaged" => $"method/{method}/adapt/engaged",
            "engine" or "metric" => $"method/{method}/algorithm/hmc/{name}/value",
            "max_depth" => $"method/{method}/algorithm/hmc/engine/static/max_depth",
            "file" => "data/file",
            "seed" => "random/seed",
            "sig_figs" => "output/sig_figs",
            "start_datetime" or "id" or "init" or "generated_by" => name,
            _ => $"method/{method}/{name}",
        };

    private static JsonNode ValueOf(Key key)
    {
        if (Flags.Contains(key.Name))
            return key.Value == "1";
        if (Numbers.Contains(key.Name))
            return double.Parse(key.Value, CultureInfo.InvariantCulture);

        bool isText = key.Name is "init" or "file" or "model" || Release.Keys.Contains(key);
        return !isText && long.TryParse(key.Value, CultureInfo.InvariantCulture, out long count) ? count : key.Value;
    }

    private static void WriteJson(ModelCall call, string chainFile, string suffix, JsonObject content) =>
        File.WriteAllText(call.Files.Writable(Paths.Beside(chainFile, suffix, ".json")), content.ToString());

    // Nothing before it on its line may start a comment.
    [GeneratedRegex("""^(?:(?!//).)*?\bprofile\s*\(\s*["]""", RegexOptions.Multiline)]
    private static partial Regex ProfileStatement();
}
