using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class CompileCommand : ICommand
{
    private static readonly Option<string> EmitCSharp = new("--emit-csharp")
    {
        Description = "Also write the generated C# here.",
        HelpName = "file",
    };

    public string Name => "compile";

    public string Description => "Check a model, build it and cache it.";

    public string Example => "model.sdgm --emit-csharp model.cs";

    public Option[] Options => [.. ModelInput.FileOptions, EmitCSharp];

    public ExitCode Run(ParseResult call)
    {
        var input = new ModelInput(call);
        Model model = input.Compile();
        if (call.GetValue(EmitCSharp) is { } file)
        {
            Destination.CheckFile(file, input);
            model.SaveCSharp(file);
        }

        Console.WriteLine($"Compiled {input.ModelPath}.");
        if (!input.Data.IsEmpty)
            Console.WriteLine(input.FindStructure(model));
        return ExitCode.Finished;
    }
}
