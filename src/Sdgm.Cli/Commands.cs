using System.CommandLine;
using System.CommandLine.Help;
using System.Text;
using Sdgm.Formats;
using Sdgm.Runtime;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The commands of sdgmc.</summary>
internal static class Commands
{
    private static readonly Option<string> EmitCSharp = new("--emit-csharp") { Description = "Also write the generated C# here.", HelpName = "file" };
    private static readonly Option<GraphFormat> Format = new("--format") { Description = "The form to show it in (default: text).", HelpName = "text|json|dot|svg" };
    private static readonly Option<string> GraphFile = new("--out") { Description = "Write it here instead of to standard output.", HelpName = "file" };
    private static readonly Option<string> At = new("--at") { Description = "JSON of the form [{\"unconstrained\": [...]}, ...].", HelpName = "file", Required = true };

    public static Command Create()
    {
        Dictionary<Command, string> examples = [];
        var root = new Command("sdgmc", "Fast, checked Bayesian inference for programs in Stan's syntax.") { new HelpOption { Action = new HelpWithExample(examples) }, new VersionOption() };
        examples[root] = "sdgmc compile && sdgmc run";
        void Add(string name, string description, string example, Func<ParseResult, ExitCode> action, params IEnumerable<Option> options)
        {
            var command = new Command(name, description) { ModelInput.ModelArgument };
            foreach (Option option in ModelInput.Options.Concat(options)) command.Add(option);
            command.SetAction(parsed => (int)action(parsed));
            root.Add(command);
            examples[command] = $"sdgmc {name} {example}";
        }

        Add("compile", "Check a model, build it and cache it.", "model.sdgm --emit-csharp model.cs", Compile, EmitCSharp);
        Add("graph", "Show the posterior's conditional-independence structure.", "model.sdgm --data data.csv --format svg --out graph.svg", Graph, Format, GraphFile);
        Add("run", "Fit the variational approximation, and say how far to trust it.", "model.sdgm --data data.csv --matrix X=1+smoke+age", parsed => InferenceCommand.Run(parsed, samples: false), InferenceCommand.Options);
        Add("sample", "Fit, then draw from the exact posterior by MCMC.", "model.sdgm --data data.json --draws 8000 --seed 2", parsed => InferenceCommand.Run(parsed, samples: true), InferenceCommand.Options);
        Add("density", "Print the log density and its gradient at given points.", "model.sdgm --data data.json --at points.json", Density, At);
        return root;
    }

    private static ExitCode Compile(ParseResult parsed)
    {
        var input = new ModelInput(parsed);
        Model model = input.Compile();
        if (parsed.GetValue(EmitCSharp) is { } file) Write(input, file, model.CSharp);
        Console.WriteLine($"Compiled {input.ModelPath}.");
        if (input.HasData) Console.WriteLine(Structure(input.Bind(model)));
        return ExitCode.Finished;
    }

    private static ExitCode Graph(ParseResult parsed)
    {
        var input = new ModelInput(parsed);
        string text = Structure(input.Bind(input.Compile())).Render(parsed.GetValue(Format));
        if (parsed.GetValue(GraphFile) is { } file) Write(input, file, text);
        else Console.Write(text);
        return ExitCode.Finished;
    }

    private static ExitCode Density(ParseResult parsed)
    {
        var input = new ModelInput(parsed);
        string file = ModelInput.Existing(parsed.GetRequiredValue(At));
        BoundModel posterior = input.Bind(input.Compile());
        Terminal.Warn(posterior.Warnings);

        // JSON has no infinity, so those are strings, as in Stan's data files.
        static string Number(double value) => double.IsFinite(value) ? Numbers.Exact(value) : $"\"{Numbers.Exact(value)}\"";
        List<string> results = [];
        foreach (var members in JsonData.ReadObjects(file, TextFile.Read(file)))
        {
            DataValue point = members.Find(member => member.Name == "unconstrained")?.Value ?? throw new DataException($"{file}: point {results.Count + 1} has no \"unconstrained\"");
            if (point.Fault is not null || point.Numbers.Length != posterior.Dimension)
                throw new DataException($"{file}: point {results.Count + 1} {point.Fault ?? $"has {point.Numbers.Length} coordinates, but the model has {posterior.Dimension}"}");
            (double value, double[] gradient) = posterior.Evaluate(point.Numbers);
            results.Add($"{{\"log_density\": {Number(value)}, \"gradient\": [{string.Join(", ", gradient.Select(Number))}]}}");
        }

        Console.WriteLine($"[{string.Join(",\n ", results)}]");
        return ExitCode.Finished;
    }

    private static ModelStructure Structure(BoundModel posterior)
    {
        Terminal.Warn(posterior.Warnings.Concat(posterior.Structure.Warnings));
        return posterior.Structure;
    }

    private static void Write(ModelInput input, string file, string text)
    {
        input.RefuseToOverwrite([file]);
        if (Directory.Exists(file) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(file)))) throw new UsageException($"cannot write {file}: it is a folder, or its folder does not exist");

        // Renaming over a device or a link would replace the thing itself.
        if (file.StartsWith("/dev/", StringComparison.Ordinal) || new FileInfo(file).LinkTarget is not null) File.WriteAllText(file, text);
        else AtomicFiles.Write(file, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
    }
}
