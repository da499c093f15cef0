using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Globalization;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>Reads any command line, and gives the help and the errors.</summary>
internal static class FullParser
{
    /// <summary>Hands a valid call to the action, and returns the exit code.</summary>
    public static ExitCode Run(string[] arguments, Func<Call, ExitCode> action)
    {
        Dictionary<Command, string> examples = [];
        var root = new Command("sdgmc", "Fast, checked Bayesian inference for programs in Stan's syntax.")
        {
            new HelpOption { Action = new HelpWithExample(examples) },
            new VersionOption(),
        };
        examples[root] = "sdgmc compile && sdgmc run";
        foreach (CommandSpec spec in Commands.All)
        {
            root.Add(Create(spec, action));
            examples[root.Subcommands[^1]] = $"sdgmc {spec.Name} {spec.Example}";
        }

        ParseResult parsed = root.Parse(
            arguments is [] ? ["--help"] : arguments,
            new() { ResponseFileTokenReplacer = null }
        );
        if (parsed.Action is not ParseErrorAction)
            return (ExitCode)parsed.Invoke(new() { EnableDefaultExceptionHandler = false });
        Command command = parsed.CommandResult.Command;
        foreach (var error in parsed.Errors)
            Console.Error.WriteLine($"error: {error.Message}");
        Console.Error.WriteLine($"See 'sdgmc {(command == root ? "" : $"{command.Name} ")}--help'.");
        return ExitCode.WrongCall;
    }

    private static Command Create(CommandSpec spec, Func<Call, ExitCode> action)
    {
        var model = new Argument<string>("model")
        {
            Description = "The .sdgm or .stan file (default: the only one in this folder).",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command(spec.Name, spec.Description) { model };
        Dictionary<OptionSpec, Option> options = spec.Options.ToDictionary(option => option, Create);
        foreach (OptionSpec option in spec.Options)
            command.Add(options[option]);
        command.SetAction(parsed =>
        {
            Dictionary<OptionSpec, string[]> values = [];
            foreach ((OptionSpec own, Option option) in options)
            {
                if (
                    parsed.GetResult(option) is { Implicit: false } result
                    && result.GetValueOrDefault<object>() is { } value and not false
                )
                    values[own] = value switch
                    {
                        true => [],
                        string[] texts => texts,
                        _ => [Convert.ToString(value, CultureInfo.InvariantCulture)!],
                    };
            }

            return (int)action(new(spec, parsed.GetValue(model), values));
        });
        return command;
    }

    private static Option Create(OptionSpec spec)
    {
        Option option = spec.Kind switch
        {
            OptionKind.Switch => new Option<bool>(spec.Name),
            OptionKind.Texts => new Option<string[]>(spec.Name),
            OptionKind.Count => new Option<int?>(spec.Name),
            OptionKind.LongCount => new Option<long?>(spec.Name),
            OptionKind.Format => new Option<GraphFormat>(spec.Name),
            _ => spec.Choices is null
                ? new Option<string>(spec.Name)
                : new Option<string>(spec.Name).AcceptOnlyFromAmong(spec.Choices),
        };
        (option.Description, option.HelpName, option.Required) = (spec.Description, spec.HelpName, spec.IsRequired);
        return option;
    }

    /// <summary>The usual help, followed by the command's example.</summary>
    private sealed class HelpWithExample(IReadOnlyDictionary<Command, string> examples) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            new HelpAction().Invoke(parseResult);
            Console.WriteLine($"Example:\n  {examples[parseResult.CommandResult.Command]}");
            return (int)ExitCode.Finished;
        }
    }
}
