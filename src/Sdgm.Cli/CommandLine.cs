using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Sdgm.Cli.Commands;
using Sdgm.Cli.Shell;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>Reads the command line and runs its command, or gives the help or the errors.</summary>
internal static class CommandLine
{
    private const string Tool = "sdgmc";

    private static readonly ICommand[] Commands =
    [
        new NewCommand(),
        new CheckCommand(),
        new CompileCommand(),
        new GraphCommand(),
        InferenceCommand.Fit,
        InferenceCommand.Sample,
        new PredictCommand(),
        new LooCommand(),
        new DensityCommand(),
        new CmdStanCommand(),
    ];

    public static ExitCode Run(string[] arguments)
    {
        Messages.Audience = Audience.CommandLine;
        var root = new Command(Tool, "Fast, checked Bayesian inference for programs in Stan's syntax.")
        {
            new HelpOption { Action = new HelpWithExample() },
            new VersionOption(),
        };
        foreach (ICommand command in Commands)
            root.Add(Register(command));

        // A file's name may start with @.
        var withoutResponseFiles = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult call = root.Parse(arguments is [] ? ["--help"] : arguments, withoutResponseFiles);
        if (Faults(call) is not [_, ..] faults)
            return (ExitCode)call.Invoke(new() { EnableDefaultExceptionHandler = false });

        foreach (string fault in faults)
            Console.Error.WriteLine($"error: {fault}");
        string caller = CommandOf(call) is { } named ? $"{Tool} {named.Name}" : Tool;
        Console.Error.WriteLine($"See '{caller} --help'.");
        return ExitCode.WrongCall;
    }

    private static string[] Faults(ParseResult call)
    {
        if (call.Action is ParseErrorAction)
            return new Slips(call).Explain() is { } slip ? [slip] : [.. call.Errors.Select(error => error.Message)];

        // The parser takes an unknown option for a command's argument.
        bool runsCommand = call.Action == call.CommandResult.Command.Action;
        return runsCommand && new Slips(call).UnknownOption() is { } unknown ? [unknown] : [];
    }

    private static ICommand? CommandOf(ParseResult call) =>
        Array.Find(Commands, command => command.Name == call.CommandResult.Command.Name);

    private static Command Register(ICommand command)
    {
        var registered = new Command(command.Name, command.Description) { command.Argument };
        foreach (Option option in command.Options)
            registered.Add(option);
        registered.SetAction(call => (int)command.Run(call));
        return registered;
    }

    /// <summary>The usual help, followed by the command's example.</summary>
    private sealed class HelpWithExample : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            new HelpAction().Invoke(parseResult);
            string example = CommandOf(parseResult) is { } command
                ? $"{Tool} {command.Name} {command.Example}"
                : $"{Tool} run --formula 'reaction ~ days + (1 + days | subject)' --data sleepstudy.csv";
            Console.WriteLine($"Example:\n  {example}");
            return (int)ExitCode.Finished;
        }
    }
}
