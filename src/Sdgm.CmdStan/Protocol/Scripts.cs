using System.Reflection;

namespace Sdgm.CmdStan.Protocol;

/// <summary>The shell scripts that stand in for CmdStan's executables.</summary>
internal static class Scripts
{
    public const string Flag = "--as-cmdstan";

    private const UnixFileMode Executable =
        UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    public static string Quoted(string text) => $"'{text.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>Writes a script that calls the running tool with some words, and ends with some comments.</summary>
    public static void Write(string path, string words, params IEnumerable<string> comments)
    {
        string host = Environment.ProcessPath!;
        bool isHosted = Path.GetFileNameWithoutExtension(host) == "dotnet";
        string[] tool = isHosted ? [host, Assembly.GetEntryAssembly()!.Location] : [host];
        string call = $"exec {string.Join(' ', tool.Select(Quoted))} {Flag} {words}";
        File.Delete(path);
        File.WriteAllLines(path, ["#!/bin/sh", call, .. comments.Select(comment => $"#{comment}")]);
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(path, File.GetUnixFileMode(path) | Executable);
    }
}
