using Sdgm.CmdStan.Methods;
using Sdgm.CmdStan.Protocol;
using Sdgm.CmdStan.Tools;
using SdgmLang;

namespace Sdgm.CmdStan;

/// <summary>
/// A stand-in for CmdStan: a folder of scripts that pass their calls on to the running tool. See docs/cmdstan.md.
/// </summary>
public static class StandIn
{
    /// <summary>The first argument of a call from one of the scripts.</summary>
    public const string Flag = Scripts.Flag;

    private const int WrongCall = 2;

    /// <summary>Writes the folder and says how to use it. Returns an exit code.</summary>
    public static int Install(string folder) => Run(["install", folder]);

    /// <summary>Answers a script's call, given the words after <see cref="Flag"/>. Returns an exit code.</summary>
    public static int Run(string[] words) => Run(words, Client.OnConsole());

    internal static int Run(string[] words, Client client)
    {
        Messages.Audience = Audience.CmdStan;
        if (words is ["model", var script, .. var arguments])
            return ModelExecutable.Run(script, arguments, client);

        try
        {
            RunTool(words, client);
            return 0;
        }
        catch (CallException failure)
        {
            client.Errors.WriteLine($"error: {failure.Message}");
            return WrongCall;
        }
    }

    private static void RunTool(string[] words, Client client)
    {
        switch (words)
        {
            case ["install", var folder]:
                Installation.Write(folder, client.Output);
                break;
            case ["build", var target]:
                Stanc.Build(target, Environment.GetEnvironmentVariable, client);
                break;
            case ["stanc", .. var rest]:
                Stanc.Run(rest, client);
                break;
            case ["stansummary", .. var rest]:
                StanSummary.Run(rest, client);
                break;
            case ["diagnose", .. var rest]:
                ChainChecks.Run(rest, client);
                break;
            default:
                throw new CallException($"{Flag} is for the scripts that 'sdgmc cmdstan' writes");
        }
    }
}
