using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class PredictCommand : ICommand
{
    private static readonly Option<string> Fit = new("--fit")
    {
        Description = "The output folder of a run or a sample.",
        HelpName = "folder",
        Required = true,
    };

    private static readonly Option<string> Out = new("--out")
    {
        Description = "The output folder (default: predicted, inside the fit's).",
        HelpName = "folder",
    };

    private static readonly Option<long?> Seed = new("--seed")
    {
        Description = "For the generated quantities' random numbers (default: 1).",
        HelpName = "n",
    };

    public string Name => "predict";

    public string Description =>
        "Run the generated quantities on a fit's draws, by default with the fit's own program.";

    public string Example => "--fit sleepstudy.fit --data new.csv --out predicted";

    public Option[] Options => [Fit, .. ModelInput.FileOptions, Out, Seed];

    public ExitCode Run(ParseResult call)
    {
        string source = call.GetRequiredValue(Fit);
        SavedFit fit = Saved(source);
        ModelInput? input = call.GetValue(ModelInput.ModelFile) is null ? null : new(call);
        DataInput data = input?.Data ?? new(call, modelPath: null);
        Model? model = input?.Compile();

        string folder = call.GetValue(Out) ?? Path.Combine(source, "predicted");
        Destination.CheckResults(folder, [.. input?.Files ?? [], .. data.Files, Path.Combine(source, "summary.csv")]);
        SavedFit predicted = fit.Predict(data.Data, model, call.GetValue(Seed) ?? 1, Console.Error.WriteLine);
        predicted.Save(folder);
        Console.WriteLine(predicted);
        Terminal.Warn(predicted.Warnings);
        Console.WriteLine($"Predictions are in {folder}.");
        return ExitCode.Finished;
    }

    public static SavedFit Saved(string folder) =>
        Directory.Exists(folder) ? SavedFit.Open(folder) : throw new UsageException($"there is no folder {folder}");
}
