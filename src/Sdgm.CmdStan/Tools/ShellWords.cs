using System.Text.RegularExpressions;

namespace Sdgm.CmdStan.Tools;

/// <summary>Reads text that clients have quoted for a shell. Nothing is expanded or run.</summary>
internal static partial class ShellWords
{
    // A quote with no partner is a character of a path.
    private const string Quoting = """\\(?<text>.)|'(?<text>[^']*)'|"(?<text>[^"]*)["]""";

    public static string[] Split(string line) =>
        [.. Word().Matches(line).Select(word => Quoted().Replace(word.Value, "${text}"))];

    [GeneratedRegex($@"(?:{Quoting}|\S)+")]
    private static partial Regex Word();

    [GeneratedRegex(Quoting)]
    private static partial Regex Quoted();
}
