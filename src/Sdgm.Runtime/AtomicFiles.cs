namespace Sdgm.Runtime;

/// <summary>
/// Writes a file so that a kill or a full disk leaves the earlier one whole: to a hidden neighbour first.
/// </summary>
internal static class AtomicFiles
{
    public static void Write(string path, Action<Stream> write)
    {
        string hiddenName = $".{Path.GetFileName(path)}.{Random.Shared.NextInt64():x}.tmp";
        string temporary = Path.Combine(Path.GetDirectoryName(path) ?? "", hiddenName);
        var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None);
        try
        {
            using (stream)
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, path, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }
}
