namespace Sdgm.Cli;

/// <summary>Checks the places that a command is told to write to.</summary>
internal static class Destination
{
    public static void RefuseToReplace(ModelInput input, IEnumerable<string> outputs)
    {
        IEnumerable<string> inputs = input.Files.Select(Path.GetFullPath);
        if (inputs.Intersect(outputs.Select(Path.GetFullPath)).FirstOrDefault() is { } clash)
            throw new UsageException($"the output would replace {clash}, which is an input; write it elsewhere");
    }

    public static void CheckFile(string file, ModelInput input)
    {
        RefuseToReplace(input, [file]);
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
}
