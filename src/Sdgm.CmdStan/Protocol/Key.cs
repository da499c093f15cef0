using System.Globalization;

namespace Sdgm.CmdStan.Protocol;

/// <summary>A line "name = value" in the comments that open a Stan CSV file.</summary>
internal sealed record Key(string Name, string Value)
{
    public Key(string name, long value)
        : this(name, value.ToString(CultureInfo.InvariantCulture)) { }

    public Key(string name, bool value)
        : this(name, value ? "1" : "0") { }

    /// <summary>Whether it is there only because a client's parser needs it, and says nothing of the fit.</summary>
    public bool IsPlaceholder { get; init; }

    /// <summary>Clients drop a line with a second equals sign, so any in the text are spelt out.</summary>
    public static Key OfText(string name, string text) =>
        new(name, text.Replace(">=", "at least").Replace("<=", "at most").Replace("=", " is ").Replace("  ", " "));

    public override string ToString() => $"{Name} = {Value.ReplaceLineEndings(" ")}";
}
