using System.CommandLine;
using System.Globalization;
using SdgmLang;

namespace Sdgm.Cli.Inputs;

/// <summary>The data that a command line names, or that lies beside the model.</summary>
internal sealed class DataInput
{
    private const string StandardInput = "-";

    private static readonly string[] DataExtensions = [".json", ".csv"];

    private static readonly Option<string[]> DataFiles = new("--data")
    {
        Description =
            "A table (CSV, TSV, Excel, Parquet, Arrow), JSON or R dump, or - for standard input; may repeat "
            + "(default: <model> or data, .json or .csv).",
        HelpName = "file",
    };

    private static readonly Option<string[]> Matrix = new("--matrix")
    {
        Description = "Build a design matrix from a table's columns; may repeat.",
        HelpName = "X=~a*b",
    };

    private static readonly Option<string[]> Set = new("--set")
    {
        Description = "Give a scalar; may repeat.",
        HelpName = "K=4",
    };

    private static readonly Option<string[]> Levels = new("--levels")
    {
        Description = "The order of a column's labels; may repeat.",
        HelpName = "dose=low,high",
    };

    private static readonly Option<bool> DropMissing = new("--drop-missing")
    {
        Description = "Leave out a table's rows that have missing values.",
    };

    private static readonly Option<bool> MissingAsNaN = new("--missing-as-nan")
    {
        Description = "Give missing values to the program as NaN, and keep their rows.",
    };

    private static readonly Option<string> Decimal = new Option<string>("--decimal")
    {
        Description = "The decimal mark of tables whose numbers do not show it.",
    }.AcceptOnlyFromAmong("point", "comma");

    private static readonly Option<string> Sheet = new("--sheet")
    {
        Description = "The sheet of a workbook (default: the first).",
        HelpName = "name",
    };

    public DataInput(ParseResult call, string? modelPath)
    {
        Files = call.GetValue(DataFiles) is { Length: > 0 } given
            ? [.. given.Select(file => file == StandardInput ? file : ModelInput.Existing(file))]
            : Beside(modelPath);
        char? decimalMark = call.GetValue(Decimal) switch
        {
            "point" => '.',
            "comma" => ',',
            _ => null,
        };

        Data = new()
        {
            DropMissing = call.GetValue(DropMissing),
            MissingAsNaN = call.GetValue(MissingAsNaN),
            DecimalMark = decimalMark,
            Sheet = call.GetValue(Sheet),
        };
        if (Files.Count(file => file == StandardInput) > 1)
            throw new UsageException("--data - is given twice, and standard input can be read only once");
        foreach (string file in Files)
        {
            if (file == StandardInput)
                AddStandardInput();
            else
                Data.AddFile(file);
        }

        foreach ((string name, string formula) in Settings(call, Matrix))
            Data.SetMatrix(name, formula);
        foreach ((string name, string list) in Settings(call, Levels))
            Data.SetLevels(name, list);

        Setting[] scalars = Settings(call, Set);
        foreach (Setting scalar in scalars)
            Data.Set(scalar.Name, NumberOf(scalar));
        IsEmpty = Files is [] && scalars is [];
    }

    public static Option[] Options => [DataFiles, Matrix, Set, Levels, DropMissing, MissingAsNaN, Decimal, Sheet];

    public ModelData Data { get; }

    public string[] Files { get; }

    public bool IsEmpty { get; }

    /// <summary>The first file's name, without its folder or its extensions.</summary>
    public string Stem =>
        Path.GetFileName(Files[0]).Split('.')[0] is not ("" or StandardInput) and var stem ? stem : "model";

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

    /// <summary>A JSON file and a table of the same name go together.</summary>
    private static string[] NamedAfter(string path) =>
        [.. DataExtensions.Select(extension => Path.ChangeExtension(path, extension)).Where(File.Exists)];

    private static string[] Beside(string? modelPath)
    {
        if (modelPath is null)
            return [];
        if (NamedAfter(modelPath) is { Length: > 0 } own)
            return own;
        return NamedAfter(Path.Combine(Path.GetDirectoryName(modelPath) ?? "", "data"));
    }

    private void AddStandardInput()
    {
        if (!Console.IsInputRedirected)
            throw new UsageException("--data - reads standard input, and nothing is piped to it");
        using Stream input = Console.OpenStandardInput();
        Data.AddStream(input, "standard input");
    }

    /// <summary>An option's value of the form name=value.</summary>
    private sealed record Setting(string Name, string Value);
}
