namespace Sdgm.CmdStan.Protocol;

/// <summary>The release of CmdStan whose protocol is followed. Clients choose their calls by it.</summary>
internal static class Release
{
    public const string Version = "2.37.0";

    public static IEnumerable<Key> Keys =>
        Version.Split('.').Zip(["major", "minor", "patch"], (number, part) => new Key($"stan_version_{part}", number));
}
