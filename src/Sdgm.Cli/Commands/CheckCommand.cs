using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class CheckCommand : ICommand
{
    public string Name => "check";

    public string Description => "Find a model's errors, and warn of likely mistakes in it.";

    public string Example => "model.sdgm --data data.json";

    public Option[] Options => ModelInput.Options;

    public ExitCode Run(ParseResult call)
    {
        var input = new ModelInput(call);
        Model model = input.Compile();
        int count = model.Warnings.Count;
        bool lacksData = input.Data.IsEmpty && model.Variables.Any(variable => variable.Block == "data");
        if (!lacksData)
        {
            BoundModel posterior = input.Bind(model);
            Terminal.Warn(posterior.Warnings);
            ModelInput.Show(posterior.Diagnostics);
            count += posterior.Warnings.Count + posterior.Diagnostics.Count;
        }

        string found = count switch
        {
            0 => "found nothing wrong",
            1 => "1 thing to look at",
            _ => $"{count} things to look at",
        };
        Console.WriteLine($"Checked {input.ModelPath ?? "the formula"}: {found}.");
        if (lacksData)
            Console.WriteLine("With --data, the data and the elements that it reaches are checked too.");
        return ExitCode.Finished;
    }
}
