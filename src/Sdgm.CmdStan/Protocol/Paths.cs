namespace Sdgm.CmdStan.Protocol;

/// <summary>Checks the files that a call names.</summary>
internal static class Paths
{
    public static string Input(string file)
    {
        if (Directory.Exists(file))
            throw new CallException($"{file} is a folder, and a file is needed");
        return File.Exists(file) ? file : throw new CallException($"there is no file {file}");
    }

    /// <summary>A file that can be written without replacing an input.</summary>
    public static string Output(string file, IEnumerable<string> inputs)
    {
        if (file == "" || Directory.Exists(file) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(file))))
            throw new CallException($"cannot write {file}: it is a folder, or its folder does not exist");

        StringComparer names = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        string written = WithoutLinks(file);
        if (inputs.FirstOrDefault(input => names.Equals(WithoutLinks(input), written)) is { } clash)
            throw new CallException(
                $"the output would replace {Path.GetFullPath(clash)}, which is an input; write it elsewhere"
            );
        return file;
    }

    /// <summary>Puts a suffix before the extension, and may change that.</summary>
    public static string Beside(string file, string suffix, string? extension = null) =>
        $"{Path.ChangeExtension(file, null)}{suffix}{extension ?? Path.GetExtension(file)}";

    private static string WithoutLinks(string path)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;

        var entry = new FileInfo(Path.Combine(WithoutLinks(folder), Path.GetFileName(full)));
        return entry.LinkTarget is null
            ? entry.FullName
            : WithoutLinks(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
