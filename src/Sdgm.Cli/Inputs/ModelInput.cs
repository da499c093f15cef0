using System.CommandLine;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Inputs;

/// <summary>The model that a command line names, gives as a formula, or leaves to be found, with its data.</summary>
internal sealed class ModelInput
{
    private static readonly string[] ModelExtensions = [".sdgm", ".stan"];
    private static readonly string[] DataExtensions = [".json", ".csv", ".tsv", ".xlsx", ".parquet", ".arrow", ".gz"];

    private static readonly Option<string> Formula = new("--formula")
    {
        Description = "A model in lme4's syntax, in place of a file.",
        HelpName = "y~x+(1|g)",
    };

    private static readonly Option<string[]> IncludePaths = new("--include-paths")
    {
        Description = "More folders for #include.",
        HelpName = "a,b",
    };

    private readonly string? formula;
    private readonly string? likelihood;
    private readonly CompileOptions options;

    /// <summary>A command that takes its formula as an argument passes it here.</summary>
    public ModelInput(ParseResult call, string? givenFormula = null)
    {
        formula = givenFormula ?? call.GetValue(Formula);
        likelihood = call.GetValue(Likelihood);
        string? named = call.GetValue(ModelFile);
        if (formula is null && likelihood is not null)
            throw new UsageException("--likelihood goes with --formula");
        if (formula is not null && named is not null)
            throw new UsageException($"both a formula and the model {named} are given; a formula goes in quotes");

        ModelPath = formula is null ? FindModel(named) : null;
        Data = new(call, ModelPath);
        if (formula is not null && Data.Files is [])
            throw new UsageException("a formula needs a table; name one with --data");
        options = new() { IncludePaths = [.. (call.GetValue(IncludePaths) ?? []).SelectMany(list => list.Split(','))] };
    }

    public static Argument<string> ModelFile { get; } =
        new("model")
        {
            Description = "The .sdgm or .stan file (default: the only one in this folder).",
            Arity = ArgumentArity.ZeroOrOne,
        };

    public static Option<string> Likelihood { get; } =
        new Option<string>("--likelihood")
        {
            Description = "That of a formula (default: gaussian).",
        }.AcceptOnlyFromAmong([.. Model.Likelihoods]);

    /// <summary>For a command that takes only a file.</summary>
    public static Option[] FileOptions => [.. DataInput.Options, IncludePaths];

    public static Option[] Options => [Formula, Likelihood, .. FileOptions];

    /// <summary>Null for a formula.</summary>
    public string? ModelPath { get; }

    public DataInput Data { get; }

    /// <summary>All that is read. The includes are among them once the model is compiled.</summary>
    public List<string> Files => field ??= [.. Data.Files, .. ModelPath is null ? [] : new[] { ModelPath }];

    public static string Existing(string file)
    {
        if (Directory.Exists(file))
            throw new UsageException($"{file} is a folder, and a file is needed");
        if (!File.Exists(file))
            throw new UsageException($"there is no file {file}");
        return file;
    }

    public static void Show(IReadOnlyList<ModelDiagnostic> warnings)
    {
        foreach (ModelDiagnostic warning in warnings)
            Console.Error.WriteLine(warning);
    }

    public Model Compile()
    {
        Model model = ModelPath is null
            ? Model.FromFormula(formula!, Data.Data, likelihood ?? Model.Likelihoods[0])
            : Model.CompileFile(ModelPath, options);
        Files.AddRange(model.IncludedFiles);
        Show(model.Diagnostics);
        return model;
    }

    public BoundModel Bind(Model model, long seed = 1) => model.Bind(Data.Data, seed, Console.Error.WriteLine);

    /// <summary>Binds the data, and shows the warnings of both steps.</summary>
    public ModelStructure FindStructure(Model model)
    {
        BoundModel posterior = Bind(model);
        Terminal.Warn(posterior.Warnings.Concat(posterior.Structure.Warnings));
        Show(posterior.Diagnostics);
        return posterior.Structure;
    }

    private static string FindModel(string? named)
    {
        if (named is null)
            return OnlyModelHere();
        if (named.Contains('~') && !named.StartsWith('~') && !Path.Exists(named))
            throw new UsageException($"there is no file {named}; a formula goes after --formula");
        if (DataExtensions.Contains(Path.GetExtension(named).ToLowerInvariant()))
            throw new UsageException($"{named} is given as the model; data goes after --data");
        if (!Path.Exists(named) && Array.Find(ModelExtensions, each => File.Exists(named + each)) is { } extension)
            throw new UsageException($"there is no file {named}; did you mean {named}{extension}?");
        return Existing(named);
    }

    private static string OnlyModelHere()
    {
        IEnumerable<string> names = Directory.EnumerateFiles(".").Select(file => Path.GetFileName(file));
        string[] models = [.. names.Where(name => ModelExtensions.Contains(Path.GetExtension(name)))];
        if (models is [var only])
            return only;
        if (models is [])
            throw new UsageException("this folder has no .sdgm or .stan file; name the model, or give a --formula");

        string listed = string.Join(", ", models.Order(StringComparer.Ordinal));
        throw new UsageException($"this folder has several models ({listed}); name one");
    }
}
