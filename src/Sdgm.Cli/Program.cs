using Sdgm.Cli.Inputs;
using Sdgm.Cli.Shell;
using Sdgm.CmdStan;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>Turns every failure into a message and an exit code.</summary>
internal static class Program
{
    private static int Main(string[] arguments)
    {
        try
        {
            return arguments is [StandIn.Flag, .. var rest] ? StandIn.Run(rest) : (int)CommandLine.Run(arguments);
        }
        catch (Exception failure)
        {
            Console.Error.WriteLine(MessageFor(failure));
            return (int)ExitCodeFor(failure);
        }
    }

    private static ExitCode ExitCodeFor(Exception failure) =>
        failure switch
        {
            SdgmException { Kind: FailureKind.ModelOrData } => ExitCode.WrongModelOrData,
            UsageException or UnauthorizedAccessException => ExitCode.WrongCall,
            OperationCanceledException => ExitCode.Interrupted,
            _ => ExitCode.CouldNotProceed,
        };

    private static string MessageFor(Exception failure) =>
        failure switch
        {
            SdgmException => failure.Message,
            UsageException or UnauthorizedAccessException or IOException => $"error: {failure.Message}",
            OperationCanceledException => "Interrupted.",
            OutOfMemoryException => "error: out of memory; ask for fewer draws, or use less data",
            _ => $"error: this is a bug in sdgmc, not in your model: {DetailsOf(failure)}",
        };

    private static string DetailsOf(Exception bug) =>
        Environment.GetEnvironmentVariable("SDGM_DEBUG") is null ? bug.Message : bug.ToString();
}
