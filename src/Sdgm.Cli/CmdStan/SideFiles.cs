using System.Globalization;
using System.Text.Json.Nodes;

namespace Sdgm.Cli;

/// <summary>The JSON files that CmdStan writes beside a chain's, when it is asked to.</summary>
internal static class SideFiles
{
    /// <summary>Takes the lines "key = value" of the chain's file.</summary>
    public static void WriteConfig(string chainFile, IEnumerable<string> head)
    {
        JsonObject all = [];
        foreach (string[] sides in head.Select(line => line.Split(" = ", 2)))
            all[sides[0]] = long.TryParse(sides[1], CultureInfo.InvariantCulture, out long number) ? number : sides[1];

        string method = (string)all["method"]!;
        var config = new JsonObject { ["model_name"] = all["model"]!.DeepClone() };
        foreach (string part in (string[])["major", "minor", "patch"])
            config[$"stan_{part}_version"] = $"{all[$"stan_version_{part}"]}";
        config["id"] = all["id"]!.DeepClone();
        config["random"] = new JsonObject { ["seed"] = all["seed"]!.DeepClone() };
        config["method"] = new JsonObject { ["value"] = method, [method] = all };
        Write(chainFile, "config", config);
    }

    /// <summary>Takes the comments that follow the warm-up.</summary>
    public static void WriteMetric(string chainFile, string[] adaptation)
    {
        static JsonNode Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        string[] variances = adaptation[^1].TrimStart('#').Split(',', StringSplitOptions.TrimEntries);
        var metric = new JsonObject
        {
            ["stepsize"] = Number(adaptation[1].Split('=')[1]),
            ["metric_type"] = "diag_e",
            ["inv_metric"] = new JsonArray([.. variances.Select(Number)]),
        };
        Write(chainFile, "metric", metric);
    }

    private static void Write(string chainFile, string kind, JsonObject content) =>
        File.WriteAllText($"{Path.ChangeExtension(chainFile, null)}_{kind}.json", content.ToString());
}
