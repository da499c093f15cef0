using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Tools;

/// <summary>Stands in for stanc, and for the rule of the makefile that builds a model.</summary>
internal sealed class Stanc
{
    private static readonly string[] FlagsWithValues =
    [
        "include-paths",
        "include_paths",
        "o",
        "name",
        "max-line-length",
        "filename-in-msg",
        "canonicalize",
    ];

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
            bool takesNext = sides.Length == 1 && FlagsWithValues.Contains(sides[0]) && rest.Count > 0;
            string value = takesNext ? rest.Dequeue() : sides.ElementAtOrDefault(1) ?? "";
            flags[sides[0]] = WithoutQuotes(value);
            if (sides[0] is "include-paths" or "include_paths")
                includePaths.AddRange(value.Split(',').Select(WithoutQuotes));
        }
    }

    /// <summary>Writes the executable of a model. The makefile hands on its variables.</summary>
    public static void Build(string target, Func<string, string?> variable, Client client)
    {
        var stanc = new Stanc(ShellWords.Split(variable("STANCFLAGS") ?? ""));
        string source = $"{target}.stan";
        Model model = stanc.Compile(source, client);
        var script = new ModelScript(
            Name: stanc.flags.GetValueOrDefault("name") ?? $"{Path.GetFileName(target)}_model",
            FileName: stanc.flags.GetValueOrDefault("filename-in-msg") ?? Path.GetFileName(source),
            HasThreads: !string.IsNullOrEmpty(variable("STAN_THREADS")),
            Program: model.Program[..^1]
        );
        script.Write(target);
    }

    public static void Run(string[] words, Client client)
    {
        var stanc = new Stanc(words);
        if (stanc.flags.ContainsKey("version"))
        {
            client.Output.WriteLine($"stanc3 v{Release.Version} (sdgmc stands in for it)");
            return;
        }

        string path = Paths.Input(stanc.file ?? throw new CallException("stanc needs the file of a model"));
        Model model = stanc.Compile(path, client);
        string? output = stanc.flags.GetValueOrDefault("o");
        if (stanc.flags.ContainsKey("info"))
            client.Output.WriteLine(ModelInfo.Of(model));
        else if (stanc.flags.ContainsKey("auto-format") || stanc.flags.ContainsKey("print-canonical"))
            stanc.Format(model, path, output, client);
        else if (output is not null)
            File.WriteAllText(
                Paths.Output(output, [path, .. model.IncludedFiles]),
                "#error sdgmc stands in for stanc here, and writes no C++.\n"
            );
    }

    // cmdstanr quotes values even where no shell will read them.
    private static string WithoutQuotes(string value) => value.Trim('\'', '"');

    /// <summary>The layout is left as it is. Includes are put in place on request.</summary>
    private void Format(Model model, string path, string? output, Client client)
    {
        bool inlines = flags.GetValueOrDefault("canonicalize")?.Split(',').Contains("includes") == true;
        string program = inlines ? model.Program : File.ReadAllText(path);
        if (output is null)
            client.Output.Write(program);
        else
            File.WriteAllText(Paths.Output(output, model.IncludedFiles), program);
    }

    private Model Compile(string path, Client client)
    {
        var model = Model.CompileFile(path, new() { IncludePaths = includePaths });

        // cmdstanpy counts the lines that start so, and shows nothing if there are none.
        foreach (string warning in model.Warnings)
            client.Errors.WriteLine($"Warning: {warning.Replace("warning: ", "")}");
        return model;
    }
}
