using Sdgm.Formats;
using SdgmLang;

namespace Sdgm.Cli;

internal enum ExitCode
{
    Finished = 0,
    WrongModelOrData = 1,
    WrongCall = 2,
    CouldNotProceed = 3,
    Interrupted = 130,
}

/// <summary>The command line is wrong.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>Parses the command line, and turns every failure into a message and an exit code.</summary>
internal static class Program
{
    private static int Main(string[] arguments)
    {
        try
        {
            return (int)(PlainParser.Parse(arguments) is { } call ? Perform(call) : FullParser.Run(arguments, Perform));
        }
        catch (Exception failure)
        {
            (ExitCode code, string message) = failure switch
            {
                SdgmException known => (
                    known.Kind == FailureKind.Inference ? ExitCode.CouldNotProceed : ExitCode.WrongModelOrData,
                    known.Message
                ),
                DataException => (ExitCode.WrongModelOrData, $"error: {failure.Message}"),
                UsageException or UnauthorizedAccessException => (ExitCode.WrongCall, $"error: {failure.Message}"),
                IOException => (ExitCode.CouldNotProceed, $"error: {failure.Message}"),
                OutOfMemoryException => (
                    ExitCode.CouldNotProceed,
                    "error: out of memory; ask for fewer draws, or use less data"
                ),
                _ => (
                    ExitCode.CouldNotProceed,
                    $"error: this is a bug in sdgmc, not in your model: {(Environment.GetEnvironmentVariable("SDGM_DEBUG") is null ? failure.Message : failure)}"
                ),
            };
            Console.Error.WriteLine(message);
            return (int)code;
        }
    }

    private static ExitCode Perform(Call call) => call.Command.Action(call);
}
