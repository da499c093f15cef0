namespace Sdgm.Cli;

/// <summary>
/// Answers the calls that the scripts of a stand-in for CmdStan pass on. docs/cmdstan.md has the protocol.
/// </summary>
internal static class DropIn
{
    /// <summary>The first argument of such a call. The second names the executable that it stands in for.</summary>
    public const string Flag = "--as-cmdstan";

    public const string Version = "2.37.0";

    public static string[] Tools => ["build", "stanc", "stansummary", "diagnose"];

    public static IEnumerable<string> VersionLines =>
        Version.Split('.').Zip(["major", "minor", "patch"], (number, part) => $"stan_version_{part} = {number}");

    public static ExitCode Run(string[] words) =>
        words switch
        {
            ["build", var target] => Stanc.Build(target),
            ["stanc", .. var rest] => Stanc.Run(rest),
            ["stansummary", .. var rest] => DrawTools.Summarise(rest),
            ["diagnose", .. var rest] => DrawTools.Diagnose(rest),
            ["model", var script, .. var rest] => RunModel(script, rest),
            _ => throw new UsageException($"{Flag} is for the scripts that 'sdgmc cmdstan' writes"),
        };

    private static ExitCode RunModel(string script, string[] words)
    {
        try
        {
            return ModelExecutable.Run(script, words);
        }
        catch (Exception failure) when (failure is SdgmLang.SdgmException or UsageException or IOException)
        {
            // cmdstanpy shows only a line that starts so. CmdStan itself fails with the code 1.
            Console.Error.WriteLine($"Error: {failure.Message.Replace("error: ", "", StringComparison.Ordinal)}");
            return ExitCode.WrongModelOrData;
        }
    }
}
