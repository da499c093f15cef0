using System.CommandLine;

namespace Sdgm.Cli;

/// <summary>A command of sdgmc. Each also takes a model and its data, as <see cref="ModelInput"/> reads them.</summary>
internal interface ICommand
{
    string Name { get; }

    string Description { get; }

    /// <summary>Arguments to show in its help.</summary>
    string Example { get; }

    Option[] Options { get; }

    ExitCode Run(ModelInput input, ParseResult call);
}
