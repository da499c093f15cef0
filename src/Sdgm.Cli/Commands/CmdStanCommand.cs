using System.CommandLine;
using Sdgm.Cli.Shell;
using Sdgm.CmdStan;

namespace Sdgm.Cli.Commands;

/// <summary>Writes a folder that CmdStan's clients accept.</summary>
internal sealed class CmdStanCommand : ICommand
{
    private static readonly Argument<string> Folder = new("folder") { Description = "Where to write it." };

    public string Name => "cmdstan";

    public string Description => "Write a folder that cmdstanr, cmdstanpy and brms take for CmdStan.";

    public string Example => "~/sdgm-cmdstan";

    public Argument Argument => Folder;

    public Option[] Options => [];

    public ExitCode Run(ParseResult call) => (ExitCode)StandIn.Install(call.GetRequiredValue(Folder));
}
