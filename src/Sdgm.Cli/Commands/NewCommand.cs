using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class NewCommand : ICommand
{
    private static readonly Argument<string> Formula = new("formula")
    {
        Description = "In lme4's syntax, and in quotes.",
    };

    private static readonly Option<string> Out = new("--out")
    {
        Description = "The file to write (default: <table>.sdgm, unless that exists).",
        HelpName = "file",
    };

    public string Name => "new";

    public string Description => "Write the program of a formula, to read, edit and run.";

    public string Example =>
        "'y ~ smoke * age + (1 | subject)' --data data.csv --likelihood bernoulli --out wheeze.sdgm";

    public Argument Argument => Formula;

    public Option[] Options => [ModelInput.Likelihood, .. DataInput.Options, Out];

    public ExitCode Run(ParseResult call)
    {
        var input = new ModelInput(call, call.GetRequiredValue(Formula));
        string file = call.GetValue(Out) ?? $"{input.Data.Stem}.sdgm";
        Destination.CheckFile(file, input);
        Model model = input.Compile();
        if (call.GetValue(Out) is null && File.Exists(file) && File.ReadAllText(file) != model.Program)
            throw new UsageException($"{file} exists; name it, or another file, with --out");

        Terminal.Warn(input.Bind(model).Warnings);
        model.SaveProgram(file);
        Console.WriteLine(
            $"Wrote {file}. To fit it: sdgmc run {file} --data {string.Join(" --data ", input.Data.Files)}"
        );
        return ExitCode.Finished;
    }
}
