using System.Text.Json.Nodes;
using SdgmLang;

namespace Sdgm.CmdStan.Tools;

/// <summary>The answer to <c>stanc --info</c>.</summary>
internal static class ModelInfo
{
    private static readonly string[] Blocks = ["data", "parameters", "transformed parameters", "generated quantities"];

    public static JsonObject Of(Model model)
    {
        JsonObject info = [];
        foreach (string block in Blocks)
        {
            JsonObject variables = [];
            IEnumerable<ModelVariable> declared = model.Variables.Where(each => each.Block == block);
            foreach (var members in declared.GroupBy(each => each.Name.Split('.', '[')[0]))
                variables[members.Key] = Describe([.. members], members.Key.Length, outerDimensions: 0);
            info[block == "data" ? "inputs" : block] = variables;
        }

        info["functions"] = new JsonArray();
        info["distributions"] = new JsonArray();
        info["included_files"] = new JsonArray([.. model.IncludedFiles.Select(path => (JsonNode)path)]);
        return info;
    }

    /// <summary>A member of a tuple has a name such as x[,].2, of which so many characters have been read.</summary>
    private static JsonObject Describe(ModelVariable[] members, int read, int outerDimensions)
    {
        ModelVariable first = members[0];
        if (first.Name.Length == read)
            return new()
            {
                ["type"] = first.IsInteger ? "int" : "real",
                ["dimensions"] = first.Dimensions - outerDimensions,
            };

        int dot = first.Name.IndexOf('.', read);
        int dimensions = Math.Max(dot - read - 1, 0);
        IEnumerable<JsonNode> types = members
            .GroupBy(member => member.Name[(dot + 1)..].Split('.', '[')[0])
            .Select(member => Describe([.. member], dot + 1 + member.Key.Length, outerDimensions + dimensions));
        return new() { ["type"] = new JsonArray([.. types]), ["dimensions"] = dimensions };
    }
}
