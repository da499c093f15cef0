using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli.Commands;

internal sealed class GraphCommand : ICommand
{
    private static readonly Option<GraphFormat> Format = new("--format")
    {
        Description = "The form to show it in (default: text).",
        HelpName = "text|json|dot|svg",
    };

    private static readonly Option<string> Out = new("--out")
    {
        Description = "Write it here instead of to standard output.",
        HelpName = "file",
    };

    public string Name => "graph";

    public string Description => "Show the posterior's conditional-independence structure.";

    public string Example => "model.sdgm --data data.csv --format svg --out graph.svg";

    public Option[] Options => [.. ModelInput.Options, Format, Out];

    public ExitCode Run(ParseResult call)
    {
        var input = new ModelInput(call);
        ModelStructure structure = input.FindStructure(input.Compile());
        GraphFormat format = call.GetValue(Format);
        if (call.GetValue(Out) is { } file)
        {
            Destination.CheckFile(file, input);
            structure.Save(file, format);
        }
        else
        {
            Console.Write(structure.Render(format));
        }

        return ExitCode.Finished;
    }
}
