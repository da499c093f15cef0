using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>Stands in for stanc, and for the rule of the makefile that builds a model.</summary>
internal sealed partial class Stanc
{
    private static readonly string[] Blocks = ["data", "parameters", "transformed parameters", "generated quantities"];

    private readonly Dictionary<string, string> flags = [];
    private readonly List<string> includePaths = [];
    private readonly string? file;

    private Stanc(IEnumerable<string> words)
    {
        for (var rest = new Queue<string>(words); rest.TryDequeue(out string? word); )
        {
            if (!word.StartsWith('-'))
            {
                file = word;
                continue;
            }

            string[] sides = word.TrimStart('-').Split('=', 2);
            bool takesNext =
                sides is ["include-paths" or "include_paths" or "o" or "name" or "max-line-length"] && rest.Count > 0;
            string value = (takesNext ? rest.Dequeue() : sides.ElementAtOrDefault(1) ?? "").Trim('\'', '"');
            flags[sides[0]] = value;
            if (sides[0] is "include-paths" or "include_paths")
                includePaths.AddRange(value.Split(',').Select(path => path.Trim('\'', '"')));
        }
    }

    public static ExitCode Build(string target)
    {
        IEnumerable<string> words = ShellWord()
            .Matches(Environment.GetEnvironmentVariable("STANCFLAGS") ?? "")
            .Select(word => word.Value);
        var stanc = new Stanc(words);
        Model model = stanc.Compile($"{target}.stan");
        string name = stanc.flags.GetValueOrDefault("name") ?? $"{Path.GetFileName(target)}_model";
        string threads = Environment.GetEnvironmentVariable("STAN_THREADS") is { Length: > 0 } ? "true" : "false";
        Scripts.Write(
            target,
            "model \"$0\" \"$@\"",
            name,
            Path.GetFileName($"{target}.stan"),
            threads,
            model.Program[..^1]
        );
        return ExitCode.Finished;
    }

    public static ExitCode Run(string[] words)
    {
        var stanc = new Stanc(words);
        if (stanc.flags.ContainsKey("version"))
        {
            Console.WriteLine($"stanc3 v{DropIn.Version} (sdgmc stands in for it)");
            return ExitCode.Finished;
        }

        string path = ModelInput.Existing(stanc.file ?? throw new UsageException("stanc needs the file of a model"));
        Model model = stanc.Compile(path);
        if (stanc.flags.ContainsKey("info"))
            Console.WriteLine(Info(model));
        else if (stanc.flags.ContainsKey("auto-format") || stanc.flags.ContainsKey("print-canonical"))
            Console.Write(File.ReadAllText(path));
        else if (stanc.flags.TryGetValue("o", out string? output))
            File.WriteAllText(output, "#error sdgmc stands in for stanc here, and writes no C++.\n");
        return ExitCode.Finished;
    }

    [GeneratedRegex("""(?:'[^']*'|"[^"]*"|\S)+""")]
    private static partial Regex ShellWord();

    private static JsonObject Info(Model model)
    {
        JsonObject info = [];
        foreach (string block in Blocks)
        {
            JsonObject variables = [];
            foreach (
                var members in model
                    .Variables.Where(each => each.Block == block)
                    .GroupBy(each => each.Name.Split('.', '[')[0])
            )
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

    private Model Compile(string path)
    {
        var model = Model.CompileFile(path, new() { IncludePaths = includePaths });
        foreach (string warning in model.Warnings)
            Console.Error.WriteLine(warning.Replace(": warning:", ": Warning:", StringComparison.Ordinal));
        return model;
    }
}
