using Sdgm.Data.Text;
using Sdgm.Output.Wording;

namespace SdgmLang;

/// <summary>Who will read the advice in a message, which names commands and settings as they know them.</summary>
public enum Audience
{
    /// <summary>A caller of this library.</summary>
    Library,

    /// <summary>A user of <c>sdgmc</c>.</summary>
    CommandLine,

    /// <summary>A user of a client of CmdStan, through the stand-in.</summary>
    CmdStan,
}

/// <summary>How errors, warnings and verdicts are worded.</summary>
public static class Messages
{
    // Boxed, since generic code on a value type is not precompiled.
    private static readonly AsyncLocal<object> Chosen = new();

    /// <summary>
    /// By default, a caller of this library. Like the current culture, it holds for the code that sets it, and for the
    /// tasks and threads which that goes on to start.
    /// </summary>
    public static Audience Audience
    {
        get => Chosen.Value is Audience chosen ? chosen : Audience.Library;
        set
        {
            Chosen.Value = value;
            OptionNames.Current = value switch
            {
                Audience.CommandLine => OptionNames.ForCommandLine,
                Audience.CmdStan => OptionNames.ForCmdStan,
                _ => OptionNames.ForLibrary,
            };
        }
    }

    internal static Advice Advice => AdviceFor(Audience);

    internal static Advice AdviceFor(Audience audience) =>
        audience switch
        {
            Audience.CommandLine => Advice.ForCommandLine,
            Audience.CmdStan => Advice.ForCmdStan,
            _ => Advice.ForLibrary,
        };
}
