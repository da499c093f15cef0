using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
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
            Command root = Commands.Create();
            ParseResult parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
            if (parsed.Action is not ParseErrorAction) return parsed.Invoke(new() { EnableDefaultExceptionHandler = false });
            Command command = parsed.CommandResult.Command;
            foreach (var error in parsed.Errors) Console.Error.WriteLine($"error: {error.Message}");
            Console.Error.WriteLine($"See 'sdgmc {(command == root ? "" : $"{command.Name} ")}--help'.");
            return (int)ExitCode.WrongCall;
        }
        catch (Exception failure)
        {
            (ExitCode code, string message) = failure switch
            {
                SdgmException known => (known.Kind == FailureKind.Inference ? ExitCode.CouldNotProceed : ExitCode.WrongModelOrData, known.Message),
                DataException => (ExitCode.WrongModelOrData, $"error: {failure.Message}"),
                UsageException or UnauthorizedAccessException => (ExitCode.WrongCall, $"error: {failure.Message}"),
                IOException => (ExitCode.CouldNotProceed, $"error: {failure.Message}"),
                OutOfMemoryException => (ExitCode.CouldNotProceed, "error: out of memory; ask for fewer draws, or use less data"),
                _ => (ExitCode.CouldNotProceed, $"error: this is a bug in sdgmc, not in your model: {(Environment.GetEnvironmentVariable("SDGM_DEBUG") is null ? failure.Message : failure)}"),
            };
            Console.Error.WriteLine(message);
            return (int)code;
        }
    }
}

/// <summary>The usual help, followed by the command's example.</summary>
internal sealed class HelpWithExample(IReadOnlyDictionary<Command, string> examples) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        new HelpAction().Invoke(parseResult);
        Console.WriteLine($"Example:\n  {examples[parseResult.CommandResult.Command]}");
        return (int)ExitCode.Finished;
    }
}
