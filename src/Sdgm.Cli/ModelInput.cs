using System.Globalization;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>The model and data that a command line names, or that lie in the usual places.</summary>
internal sealed class ModelInput
{
    private static readonly OptionSpec Data = new(
        "--data",
        OptionKind.Texts,
        "A JSON, CSV or TSV file; may repeat (default: <model> or data, .json or .csv, beside the model).",
        "file"
    );
    private static readonly OptionSpec Matrix = new(
        "--matrix",
        OptionKind.Texts,
        "Build a design matrix from a table's columns; may repeat.",
        "X=1+a+b+a:b"
    );
    private static readonly OptionSpec Set = new("--set", OptionKind.Texts, "Give a scalar; may repeat.", "K=4");
    private static readonly OptionSpec DropMissing = new(
        "--drop-missing",
        OptionKind.Switch,
        "Leave out a table's rows that have missing values."
    );
    private static readonly OptionSpec Decimal = new(
        "--decimal",
        OptionKind.Text,
        "The decimal mark of tables whose numbers do not show it."
    )
    {
        Choices = ["point", "comma"],
    };

    private readonly ModelData data;
    private readonly string[] files;

    public ModelInput(Call call)
    {
        string? named = call.Model;
        ModelPath =
            named is null ? OnlyModelHere()
            : named.StartsWith('-') && !File.Exists(named)
                ? throw new UsageException($"there is no option {named}; see --help")
            : Existing(named);
        files = call.Texts(Data) is { Length: > 0 } given ? [.. given.Select(Existing)] : DataBesideModel();
        data = new()
        {
            DropMissing = call.IsOn(DropMissing),
            DecimalMark = call.Text(Decimal) switch
            {
                "point" => '.',
                "comma" => ',',
                _ => null,
            },
        };
        foreach (string file in files)
            data.AddFile(file);
        foreach ((string name, string formula) in Pairs(call, Matrix))
            data.SetMatrix(name, formula);
        foreach ((string name, string text) in Pairs(call, Set))
            data.Set(
                name,
                double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                    ? value
                    : throw new UsageException($"--set {name} needs a number, and '{text}' is not one")
            );
        HasData = files.Length > 0 || data.Request.Values.Count > 0;
    }

    public static OptionSpec[] Options => [Data, Matrix, Set, DropMissing, Decimal];

    public string ModelPath { get; }

    public bool HasData { get; }

    public static string Existing(string file) =>
        File.Exists(file)
            ? file
            : throw new UsageException(
                Directory.Exists(file) ? $"{file} is a folder, and a file is needed" : $"there is no file {file}"
            );

    public Model Compile()
    {
        var model = Model.CompileFile(ModelPath);
        foreach (string warning in model.Warnings)
            Console.Error.WriteLine(warning);
        return model;
    }

    public BoundModel Bind(Model model, long seed = 1) => model.Bind(data, seed);

    public void RefuseToOverwrite(IEnumerable<string> outputs)
    {
        if (
            files
                .Append(ModelPath)
                .Select(Path.GetFullPath)
                .Intersect(outputs.Select(Path.GetFullPath))
                .FirstOrDefault() is
            { } clash
        )
            throw new UsageException($"the output would replace {clash}, which is an input; write it elsewhere");
    }

    private static IEnumerable<(string Name, string Value)> Pairs(Call call, OptionSpec option) =>
        call.Texts(option)
            .Select(pair =>
                pair.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } value]
                    ? (name, value)
                    : throw new UsageException(
                        $"{option.Name} takes the form {option.HelpName}, and '{pair}' is not of it"
                    )
            );

    private static string OnlyModelHere()
    {
        string[] models =
        [
            .. Directory
                .EnumerateFiles(".")
                .Select(file => Path.GetFileName(file))
                .Where(file => Path.GetExtension(file) is ".sdgm" or ".stan")
                .Order(StringComparer.Ordinal),
        ];
        return models is [var only]
            ? only
            : throw new UsageException(
                models.Length == 0
                    ? "this folder has no .sdgm or .stan file; name the model"
                    : $"this folder has several models ({string.Join(", ", models)}); name one"
            );
    }

    // The model's own name comes before "data". A JSON file and a table of the same name go together.
    private string[] DataBesideModel() =>
        new[] { ModelPath, Path.Combine(Path.GetDirectoryName(ModelPath) ?? "", "data.sdgm") }
            .Select(stem =>
                ((string[])[".json", ".csv"])
                    .Select(extension => Path.ChangeExtension(stem, extension))
                    .Where(File.Exists)
                    .ToArray()
            )
            .FirstOrDefault(found => found.Length > 0, []);
}
