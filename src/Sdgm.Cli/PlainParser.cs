namespace Sdgm.Cli;

/// <summary>
/// Reads the command lines that can mean only one thing. Loading System.CommandLine was measured at a twentieth of a
/// typical run, so it is kept for help, errors and every less usual spelling.
/// </summary>
internal static class PlainParser
{
    /// <summary>Null if the line is not that plain.</summary>
    public static Call? Parse(string[] arguments)
    {
        if (arguments is [] || Array.Find(Commands.All, known => known.Name == arguments[0]) is not { } command)
            return null;
        Dictionary<OptionSpec, string[]> values = [];
        string? model = null;
        for (int i = 1; i < arguments.Length; i++)
        {
            string word = arguments[i];
            if (Array.Find(command.Options, known => known.Name == word) is not { } option)
            {
                if (model is not null || !IsPlain(word))
                    return null;
                model = word;
            }
            else if (values.TryGetValue(option, out string[]? earlier) && option.Kind != OptionKind.Texts)
            {
                return null;
            }
            else if (option.Kind == OptionKind.Switch)
            {
                values[option] = [];
            }
            else
            {
                if (++i == arguments.Length || !Suits(option, arguments[i]))
                    return null;
                values[option] = [.. earlier ?? [], arguments[i]];
            }
        }

        return Array.Exists(command.Options, option => option.IsRequired && !values.ContainsKey(option))
            ? null
            : new(command, model, values);
    }

    // The rest may be an option, a directive, or the value of a switch.
    private static bool IsPlain(string word) =>
        word is [not ('-' or '['), ..]
        && !word.StartsWith("/?", StringComparison.Ordinal)
        && word is not ("/h" or ['/', 'h', ':' or '=', ..])
        && !bool.TryParse(word, out _);

    private static bool Suits(OptionSpec option, string value) =>
        option.Kind switch
        {
            OptionKind.Count or OptionKind.LongCount => value.Length is > 0 and < 10 && value.All(char.IsAsciiDigit),
            OptionKind.Format => false,
            _ => IsPlain(value) && (option.Choices is null || Array.IndexOf(option.Choices, value) >= 0),
        };
}
