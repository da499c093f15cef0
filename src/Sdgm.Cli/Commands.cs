using System.Text;
using Sdgm.Formats;
using Sdgm.Runtime;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The commands of sdgmc.</summary>
internal static class Commands
{
    private static readonly OptionSpec EmitCSharp = new(
        "--emit-csharp",
        OptionKind.Text,
        "Also write the generated C# here.",
        "file"
    );
    private static readonly OptionSpec Format = new(
        "--format",
        OptionKind.Format,
        "The form to show it in (default: text).",
        "text|json|dot|svg"
    );
    private static readonly OptionSpec GraphFile = new(
        "--out",
        OptionKind.Text,
        "Write it here instead of to standard output.",
        "file"
    );
    private static readonly OptionSpec At = new(
        "--at",
        OptionKind.Text,
        "JSON of the form [{\"unconstrained\": [...]}, ...].",
        "file"
    )
    {
        IsRequired = true,
    };

    public static CommandSpec[] All { get; } =
    [
        new(
            "compile",
            "Check a model, build it and cache it.",
            "model.sdgm --emit-csharp model.cs",
            Compile,
            [.. ModelInput.Options, EmitCSharp]
        ),
        new(
            "graph",
            "Show the posterior's conditional-independence structure.",
            "model.sdgm --data data.csv --format svg --out graph.svg",
            Graph,
            [.. ModelInput.Options, Format, GraphFile]
        ),
        new(
            "run",
            "Fit the variational approximation, and say how far to trust it.",
            "model.sdgm --data data.csv --matrix X=1+smoke+age",
            call => InferenceCommand.Run(call, samples: false),
            [.. ModelInput.Options, .. InferenceCommand.Options]
        ),
        new(
            "sample",
            "Fit, then draw from the exact posterior by MCMC.",
            "model.sdgm --data data.json --draws 8000 --seed 2",
            call => InferenceCommand.Run(call, samples: true),
            [.. ModelInput.Options, .. InferenceCommand.Options]
        ),
        new(
            "density",
            "Print the log density and its gradient at given points.",
            "model.sdgm --data data.json --at points.json",
            Density,
            [.. ModelInput.Options, At]
        ),
    ];

    private static ExitCode Compile(Call call)
    {
        var input = new ModelInput(call);
        Model model = input.Compile();
        if (call.Text(EmitCSharp) is { } file)
            Write(input, file, model.CSharp);
        Console.WriteLine($"Compiled {input.ModelPath}.");
        if (input.HasData)
            Console.WriteLine(Structure(input.Bind(model)));
        return ExitCode.Finished;
    }

    private static ExitCode Graph(Call call)
    {
        var input = new ModelInput(call);
        string text = Structure(input.Bind(input.Compile()))
            .Render(Enum.Parse<GraphFormat>(call.Text(Format) ?? nameof(GraphFormat.Text)));
        if (call.Text(GraphFile) is { } file)
            Write(input, file, text);
        else
            Console.Write(text);
        return ExitCode.Finished;
    }

    private static ExitCode Density(Call call)
    {
        var input = new ModelInput(call);
        string file = ModelInput.Existing(call.Text(At)!);
        BoundModel posterior = input.Bind(input.Compile());
        Terminal.Warn(posterior.Warnings);

        // JSON has no infinity, so those are strings, as in Stan's data files.
        static string Number(double value) =>
            double.IsFinite(value) ? Numbers.Exact(value) : $"\"{Numbers.Exact(value)}\"";
        List<string> results = [];
        foreach (var members in JsonData.ReadObjects(file, TextFile.Read(file)))
        {
            DataValue point = members.Find(member => member.Name == "unconstrained")?.Value
                ?? throw new DataException($"{file}: point {results.Count + 1} has no \"unconstrained\"");
            if (point.Fault is not null || point.Numbers.Length != posterior.Dimension)
                throw new DataException(
                    $"{file}: point {results.Count + 1} {point.Fault ?? $"has {point.Numbers.Length} coordinates, but the model has {posterior.Dimension}"}"
                );
            (double value, double[] gradient) = posterior.Evaluate(point.Numbers);
            results.Add(
                $"{{\"log_density\": {Number(value)}, \"gradient\": [{string.Join(", ", gradient.Select(Number))}]}}"
            );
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
        if (Directory.Exists(file) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(file))))
            throw new UsageException($"cannot write {file}: it is a folder, or its folder does not exist");

        // Renaming over a device or a link would replace the thing itself.
        if (file.StartsWith("/dev/", StringComparison.Ordinal) || new FileInfo(file).LinkTarget is not null)
            File.WriteAllText(file, text);
        else
            AtomicFiles.Write(file, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
    }
}
