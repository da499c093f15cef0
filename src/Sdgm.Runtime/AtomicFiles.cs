namespace Sdgm.Runtime;

/// <summary>
/// Writes a group of files so that a kill or a full disk leaves the earlier ones whole. Each goes to a hidden
/// neighbour first, and all take their names only when all are on disk.
/// </summary>
internal sealed class AtomicFiles : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly List<(string Temporary, string Final)> staged = [];

    public static void Write(string path, Action<Stream> write)
    {
        using var files = new AtomicFiles();
        files.Stage(path, write);
        files.Commit();
    }

    public void Stage(string path, Action<Stream> write)
    {
        string hiddenName = $".{Path.GetFileName(path)}.{Random.Shared.NextInt64():x}.tmp";
        string temporary = Path.Combine(Path.GetDirectoryName(path) ?? "", hiddenName);
        using var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, BufferBytes);
        staged.Add((temporary, path));
        write(stream);
        stream.Flush(flushToDisk: true);
    }

    public void Commit()
    {
        foreach ((string temporary, string final) in staged)
            File.Move(temporary, final, overwrite: true);
        staged.Clear();
    }

    public void Dispose()
    {
        foreach ((string temporary, _) in staged)
            File.Delete(temporary);
    }
}
