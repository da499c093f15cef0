using System.CommandLine;
using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;

namespace Sdgm.Cli.Commands;

/// <summary>A command of sdgmc.</summary>
internal interface ICommand
{
    string Name { get; }

    string Description { get; }

    /// <summary>Arguments to show in its help.</summary>
    string Example { get; }

    Argument Argument => ModelInput.ModelFile;

    Option[] Options { get; }

    ExitCode Run(ParseResult call);
}
