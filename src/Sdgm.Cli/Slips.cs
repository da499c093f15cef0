using System.CommandLine;
using System.CommandLine.Parsing;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>Names the cause of a wrong command line, where the parser would blame something else.</summary>
internal sealed class Slips(ParseResult call)
{
    // A shorter start of a name could be that of many.
    private const int MinAbbreviation = 3;

    // What Stan's interfaces, brms and lme4 call the same things.
    private static readonly Dictionary<string, string> OtherNames = new()
    {
        ["fit"] = "run",
        ["build"] = "compile",
        ["lint"] = "check",
        ["variational"] = "run",
        ["cores"] = "threads",
        ["jobs"] = "threads",
        ["o"] = "out",
        ["num-samples"] = "draws",
        ["samples"] = "draws",
        ["iter-sampling"] = "draws",
        ["distribution"] = "likelihood",
        ["family"] = "likelihood",
    };

    private static readonly string[] TunedByItself =
    [
        "chains",
        "num-chains",
        "warmup",
        "num-warmup",
        "iter-warmup",
        "thin",
        "adapt-delta",
        "max-treedepth",
        "step-size",
    ];

    private readonly Command root = call.RootCommandResult.Command;
    private readonly Command command = call.CommandResult.Command;

    /// <summary>Null if the parser's own messages say it well enough.</summary>
    public string? Explain() =>
        command == root ? UnknownCommand() : UnknownOption() ?? MisplacedValue() ?? BadNumber() ?? SurplusArgument();

    public string? UnknownOption()
    {
        Token? previous = null;
        foreach (Token token in call.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash))
        {
            bool isValue = previous is { Type: TokenType.Option } && TakesValue(previous.Value);
            if (token.Type == TokenType.Argument && !isValue && LooksLikeOption(token.Value))
                return Describe(token.Value.Split('=')[0]);
            previous = token;
        }

        return null;
    }

    /// <summary>Whether a word is written as an option, perhaps with a word processor's dash. No formula is.</summary>
    private static bool LooksLikeOption(string word) =>
        word is ['-' or '–' or '—', _, ..]
        && !char.IsAsciiDigit(word[1])
        && !word.Split('=')[0].Contains('~')
        && !Path.Exists(word);

    private static string Bare(string option) =>
        option.Split('=', ':')[0].TrimStart('-', '–', '—').Replace('_', '-').ToLowerInvariant();

    /// <summary>Whether one letter is added, dropped or changed, or two are swapped.</summary>
    private static bool IsOneSlipApart(string a, string b)
    {
        int start = a.AsSpan().CommonPrefixLength(b);
        string left = string.Concat(a[start..].Reverse());
        string right = string.Concat(b[start..].Reverse());
        int end = left.AsSpan().CommonPrefixLength(right);
        return (left[end..], right[end..]) switch
        {
            ({ Length: <= 1 }, { Length: <= 1 }) => true,
            ([var first, var second], [var third, var fourth]) => first == fourth && second == third,
            _ => false,
        };
    }

    private static string? Meant(string word, IEnumerable<string> names)
    {
        bool Starts(string whole, string start) =>
            start.Length >= MinAbbreviation && whole.StartsWith(start, StringComparison.Ordinal);

        string[] all = [.. names];
        return Array.Find(all, name => Bare(name) == word)
            ?? Array.Find(all, name => Bare(name) == OtherNames.GetValueOrDefault(word))
            ?? Array.Find(all, name => IsOneSlipApart(word, Bare(name)))
            ?? Array.Find(all, name => Starts(Bare(name), word) || Starts(word, Bare(name)));
    }

    private string? UnknownCommand()
    {
        if (call.UnmatchedTokens is not [var word, ..])
            return null;
        if (LooksLikeOption(word) || File.Exists(word))
            return $"a command must come before {word}, as in 'sdgmc run {word}'";
        string? meant = Meant(word.ToLowerInvariant(), root.Subcommands.Select(each => each.Name));
        return $"there is no command '{word}'{(meant is null ? "" : $"; did you mean '{meant}'?")}";
    }

    private bool TakesValue(string name) => command.Options.Any(each => each.Name == name && each is not Option<bool>);

    private string Describe(string option)
    {
        string opening = $"{command.Name} has no option {option}";
        string bare = Bare(option);
        if (bare == "model")
            return $"{opening}; give the model's file with no option before it";
        if (TunedByItself.Contains(bare))
            return $"{opening}, since sdgmc sets that itself";

        string? meant = Meant(bare, command.Options.Select(each => each.Name));
        string[] owners =
        [
            .. root
                .Subcommands.Where(other => other.Options.Any(each => each.Name == option))
                .Select(each => each.Name),
        ];
        if (owners.Length > 0 && !OtherNames.ContainsKey(bare))
            return $"{opening}, which goes with {string.Join(", ", owners)}";
        return meant is null ? opening : $"{opening}; did you mean {meant}?";
    }

    /// <summary>In R, a family is a likelihood.</summary>
    private string? MisplacedValue()
    {
        if (ValueOf("--family") is { } family && !FitOptions.Families.Contains(family))
        {
            string? likelihood = Meant(family.Split('(')[0].ToLowerInvariant(), Model.Likelihoods);
            return $"--family {family} is not a variational family ({string.Join(", ", FitOptions.Families)}). "
                + "The distribution of a formula's response is given by "
                + (
                    likelihood is null
                        ? $"--likelihood ({string.Join(", ", Model.Likelihoods)})"
                        : $"--likelihood {likelihood}"
                );
        }

        if (ValueOf("--likelihood") is not { } name || Model.Likelihoods.Contains(name))
            return null;
        string hint = Meant(name.ToLowerInvariant(), Model.Likelihoods) is { } meant ? $" Did you mean {meant}?" : "";
        return $"--likelihood {name} is not one of {string.Join(", ", Model.Likelihoods)}.{hint}";
    }

    private string? BadNumber()
    {
        foreach (Option option in command.Options.Where(each => each is Option<int?> or Option<long?>))
        {
            long max = option is Option<int?> ? int.MaxValue : long.MaxValue;
            if (ValueOf(option.Name) is { } text && !Fits(text, max))
                return $"{option.Name} takes a whole number in digits, up to {max}, and '{text}' is not one";
        }

        return null;

        static bool Fits(string text, long max) =>
            long.TryParse(text, out long number) && number >= -max - 1 && number <= max;
    }

    private string? ValueOf(string name) =>
        command.Options.FirstOrDefault(option => option.Name == name) is { } given
        && call.GetResult(given) is { Tokens: [var token, ..] }
            ? token.Value
            : null;

    private string? SurplusArgument()
    {
        if (call.UnmatchedTokens is not [var word, ..])
            return null;
        if (ValueOf("--formula") is not null || command.Name == "new")
            return $"'{word}' is one argument too many; a formula goes in quotes, and each table after its own --data";
        return File.Exists(word) && TakesValue("--data")
            ? $"'{word}' is one argument too many; each file of data goes after its own --data"
            : null;
    }
}
