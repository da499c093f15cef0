using System.Text;

namespace Sdgm.Cli;

/// <summary>The shell scripts that stand in for CmdStan's executables.</summary>
internal static class Scripts
{
    private const UnixFileMode Executable =
        UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    public static string Quoted(string text) => $"'{text.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>
    /// It calls this tool with some words. What it carries follows in comments, where no text can be run.
    /// </summary>
    public static void Write(string path, string words, params string[] carried)
    {
        string host = Environment.ProcessPath!;
        string[] tool =
            Path.GetFileNameWithoutExtension(host) == "dotnet" ? [host, typeof(Scripts).Assembly.Location] : [host];
        IEnumerable<string> comments = carried.Select(text =>
            $"#{Convert.ToBase64String(Encoding.UTF8.GetBytes(text))}\n"
        );
        File.Delete(path);
        File.WriteAllText(
            path,
            $"#!/bin/sh\nexec {string.Join(' ', tool.Select(Quoted))} {DropIn.Flag} {words}\n{string.Concat(comments)}"
        );
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(path, File.GetUnixFileMode(path) | Executable);
    }

    public static string[] CarriedBy(string path, int count) =>
        [
            .. File.ReadLines(path)
                .TakeLast(count)
                .Select(line => Encoding.UTF8.GetString(Convert.FromBase64String(line[1..]))),
        ];
}
