using System.CommandLine;
using System.Globalization;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The model and data that a command line names, or that lie in the usual places.</summary>
internal sealed class ModelInput
{
    private static readonly string[] DataExtensions = [".json", ".csv"];

    private static readonly Option<string[]> Data = new("--data")
    {
        Description =
            "A JSON, CSV or TSV file; may repeat (default: <model> or data, .json or .csv, beside the model).",
        HelpName = "file",
    };

    private static readonly Option<string[]> Matrix = new("--matrix")
    {
        Description = "Build a design matrix from a table's columns; may repeat.",
        HelpName = "X=1+a+b+a:b",
    };

    private static readonly Option<string[]> Set = new("--set")
    {
        Description = "Give a scalar; may repeat.",
        HelpName = "K=4",
    };

    private static readonly Option<bool> DropMissing = new("--drop-missing")
    {
        Description = "Leave out a table's rows that have missing values.",
    };

    private static readonly Option<string> Decimal = new Option<string>("--decimal")
    {
        Description = "The decimal mark of tables whose numbers do not show it.",
    }.AcceptOnlyFromAmong("point", "comma");

    private readonly ModelData data;

    public ModelInput(ParseResult call)
    {
        ModelPath = FindModel(call.GetValue(ModelFile));
        string[] dataFiles = call.GetValue(Data) is { Length: > 0 } given
            ? [.. given.Select(Existing)]
            : DataBesideModel();
        char? decimalMark = call.GetValue(Decimal) switch
        {
            "point" => '.',
            "comma" => ',',
            _ => null,
        };
        data = new() { DropMissing = call.GetValue(DropMissing), DecimalMark = decimalMark };
        foreach (string file in dataFiles)
            data.AddFile(file);
        foreach ((string name, string formula) in Settings(call, Matrix))
            data.SetMatrix(name, formula);
        Setting[] scalars = Settings(call, Set);
        foreach (Setting scalar in scalars)
            data.Set(scalar.Name, NumberOf(scalar));
        Files = [.. dataFiles, ModelPath];
        HasData = dataFiles.Length > 0 || scalars.Length > 0;
    }

    public static Argument<string> ModelFile { get; } =
        new("model")
        {
            Description = "The .sdgm or .stan file (default: the only one in this folder).",
            Arity = ArgumentArity.ZeroOrOne,
        };

    public static Option[] Options => [Data, Matrix, Set, DropMissing, Decimal];

    public string ModelPath { get; }

    /// <summary>The data files and the model.</summary>
    public string[] Files { get; }

    public bool HasData { get; }

    public static string Existing(string file)
    {
        if (Directory.Exists(file))
            throw new UsageException($"{file} is a folder, and a file is needed");
        if (!File.Exists(file))
            throw new UsageException($"there is no file {file}");
        return file;
    }

    public Model Compile()
    {
        var model = Model.CompileFile(ModelPath);
        foreach (string warning in model.Warnings)
            Console.Error.WriteLine(warning);
        return model;
    }

    public BoundModel Bind(Model model, long seed = 1) => model.Bind(data, seed);

    /// <summary>Binds the data, and shows the warnings of both steps.</summary>
    public ModelStructure FindStructure(Model model)
    {
        BoundModel posterior = Bind(model);
        Terminal.Warn(posterior.Warnings.Concat(posterior.Structure.Warnings));
        return posterior.Structure;
    }

    private static Setting[] Settings(ParseResult call, Option<string[]> option)
    {
        Setting Split(string pair)
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is [not "" and var name, not "" and var value])
                return new(name, value);
            throw new UsageException($"{option.Name} takes the form {option.HelpName}, and '{pair}' is not of it");
        }

        return Array.ConvertAll(call.GetValue(option) ?? [], Split);
    }

    private static double NumberOf(Setting scalar)
    {
        if (double.TryParse(scalar.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        throw new UsageException($"--set {scalar.Name} needs a number, and '{scalar.Value}' is not one");
    }

    private static string FindModel(string? named)
    {
        if (named is null)
            return OnlyModelHere();
        if (named.StartsWith('-') && !File.Exists(named))
            throw new UsageException($"there is no option {named}; see --help");
        return Existing(named);
    }

    private static string OnlyModelHere()
    {
        IEnumerable<string> names = Directory.EnumerateFiles(".").Select(file => Path.GetFileName(file));
        string[] models = [.. names.Where(name => Path.GetExtension(name) is ".sdgm" or ".stan")];
        if (models is [var only])
            return only;
        if (models is [])
            throw new UsageException("this folder has no .sdgm or .stan file; name the model");
        string listed = string.Join(", ", models.Order(StringComparer.Ordinal));
        throw new UsageException($"this folder has several models ({listed}); name one");
    }

    /// <summary>A JSON file and a table of the same name go together.</summary>
    private static string[] DataNamedAfter(string path) =>
        [.. DataExtensions.Select(extension => Path.ChangeExtension(path, extension)).Where(File.Exists)];

    private string[] DataBesideModel()
    {
        if (DataNamedAfter(ModelPath) is { Length: > 0 } own)
            return own;
        return DataNamedAfter(Path.Combine(Path.GetDirectoryName(ModelPath) ?? "", "data"));
    }

    /// <summary>An option's value of the form name=value.</summary>
    private sealed record Setting(string Name, string Value);
}
