namespace Sdgm.Cli.Inputs;

/// <summary>Checks the places that a command is told to write to.</summary>
internal static class Destination
{
    // As on Linux. A longer chain is a loop, which reading or writing will report.
    private const int MaxLinks = 40;

    private static readonly StringComparer Names = OperatingSystem.IsLinux()
        ? StringComparer.Ordinal
        : StringComparer.OrdinalIgnoreCase;

    public static void RefuseToReplace(IEnumerable<string> inputs, IEnumerable<string> outputs)
    {
        HashSet<string> written = new(outputs.Select(RealPath), Names);
        if (inputs.FirstOrDefault(input => written.Contains(RealPath(input))) is { } clash)
            throw new UsageException(
                $"the output would replace {Path.GetFullPath(clash)}, which is an input; write it elsewhere"
            );
    }

    /// <summary>Checks a folder for results, with the subfolder that an earlier one may move to.</summary>
    public static void CheckResults(string folder, IEnumerable<string> inputs)
    {
        if (folder.Length == 0)
            throw new UsageException("--out needs the name of a folder");
        string[] folders = [folder, Path.Combine(folder, "previous")];
        RefuseToReplace(
            inputs,
            folders.SelectMany(each => SdgmLang.FitResult.FileNames.Select(name => Path.Combine(each, name)))
        );
        CheckFolder(folder);
    }

    public static void CheckFile(string file, ModelInput input)
    {
        RefuseToReplace(input.Files, [file]);
        string? folder = Path.GetDirectoryName(Path.GetFullPath(file));
        if (Directory.Exists(file) || !Directory.Exists(folder))
            throw new UsageException($"cannot write {file}: it is a folder, or its folder does not exist");
    }

    /// <summary>The folder need not exist yet.</summary>
    public static void CheckFolder(string folder)
    {
        string existing = Path.GetFullPath(folder);
        while (!Path.Exists(existing))
            existing = Path.GetDirectoryName(existing)!;
        try
        {
            string probe = Path.Combine(existing, $".sdgmc.{Environment.ProcessId}.tmp");
            File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string obstacle = File.Exists(existing) ? "a file" : "not writable";
            throw new UsageException(
                $"cannot write results to {folder}, because {existing} is {obstacle}; choose another folder with --out"
            );
        }
    }

    /// <summary>With every link on the way followed.</summary>
    private static string RealPath(string path)
    {
        string real = "";
        int links = 0;
        var steps = new Stack<string>();
        void GoTo(string place)
        {
            string root = Path.GetPathRoot(place) ?? "";
            real = root == "" ? real : root;
            foreach (
                string step in place[root.Length..]
                    .Split(Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar)
                    .Reverse()
            )
                steps.Push(step);
        }

        GoTo(Path.GetFullPath(path));
        while (steps.TryPop(out string? step))
        {
            string next = Path.GetFullPath(Path.Combine(real, step));
            string? target = links < MaxLinks && Path.Exists(real) ? new FileInfo(next).LinkTarget : null;
            links += target is null ? 0 : 1;
            if (target is null)
                real = next;
            else
                GoTo(target);
        }

        return real;
    }
}
