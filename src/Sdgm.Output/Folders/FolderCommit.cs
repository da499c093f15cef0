using Sdgm.Runtime;

namespace Sdgm.Output.Folders;

/// <summary>
/// Replaces one result in a folder by another. Runs take turns under a lock. New files are staged under hidden names,
/// and a journal lists the moves before any is made, so whoever next opens the folder can finish what a kill cut short.
/// The old files all go before the first new one comes, so the two results are never mixed.
/// </summary>
internal sealed class FolderCommit : IDisposable
{
    public const string EarlierFolder = "previous";

    private const string LockName = ".sdgmc.lock";
    private const string JournalName = ".sdgmc.journal";
    private const int BufferBytes = 1 << 16;
    private const int MillisecondsBetweenTries = 20;

    private readonly string folder;
    private readonly FileStream held;
    private readonly List<string> staged = [];
    private bool isJournalled;

    public FolderCommit(string folder)
    {
        this.folder = folder;
        Directory.CreateDirectory(folder);
        held = TakeLock(PathOf(LockName));
        Replay();
        foreach (string name in OutputFolder.FileNames.Append(JournalName))
        {
            foreach (string stale in Directory.GetFiles(folder, $".{name}.*tmp"))
                File.Delete(stale);
        }
    }

    private enum Move
    {
        Delete,
        DeleteEarlier,
        PutAside,
        Bring,
    }

    /// <summary>Finishes a commit that was cut short, if there is one.</summary>
    public static void Recover(string folder)
    {
        if (File.Exists(Path.Combine(folder, JournalName)))
            new FolderCommit(folder).Dispose();
    }

    /// <summary>Waits until no other process has the file open.</summary>
    public static FileStream TakeLock(string path)
    {
        while (true)
        {
            try
            {
                return new(
                    path,
                    FileMode.OpenOrCreate,
                    FileAccess.ReadWrite,
                    FileShare.None,
                    1,
                    FileOptions.DeleteOnClose
                );
            }
            catch (IOException failure) when (IsHeldElsewhere(failure))
            {
                Thread.Sleep(MillisecondsBetweenTries);
            }
        }
    }

    public void Stage(string name, Action<Stream> write)
    {
        using var stream = new FileStream(
            StagedPath(name),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.None,
            BufferBytes
        );
        staged.Add(name);
        write(stream);
        stream.Flush(flushToDisk: true);
    }

    /// <summary>Takes away the old files, in the order given, and brings the new in the order staged.</summary>
    public void Commit(IReadOnlyList<string> old, bool keepsOld)
    {
        IEnumerable<string> moves =
        [
            .. keepsOld ? OutputFolder.FileNames.Select(name => $"{Move.DeleteEarlier} {name}") : [],
            .. old.Select(name => $"{(keepsOld ? Move.PutAside : Move.Delete)} {name}"),
            .. staged.Select(name => $"{Move.Bring} {name}"),
        ];
        AtomicFiles.Write(PathOf(JournalName), stream =>
            stream.Write(System.Text.Encoding.UTF8.GetBytes(string.Join('\n', moves)))
        );
        isJournalled = true;
        Replay();
    }

    public void Dispose()
    {
        foreach (string name in isJournalled ? [] : staged)
            File.Delete(StagedPath(name));
        held.Dispose();
    }

    // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
    private static bool IsHeldElsewhere(IOException failure) =>
        failure.HResult is 11 or 35 or unchecked((int)0x80070020);

    private string PathOf(string name) => Path.Combine(folder, name);

    private string StagedPath(string name) => PathOf($".{name}.tmp");

    private string AsidePath(string name) => Path.Combine(folder, EarlierFolder, name);

    private void Replay()
    {
        if (!File.Exists(PathOf(JournalName)))
            return;

        List<(Move Move, string Name)> moves = [];
        foreach (string line in File.ReadAllLines(PathOf(JournalName)))
        {
            if (
                line.Split(' ') is [var word, var name]
                && Enum.TryParse(word, out Move move)
                && OutputFolder.FileNames.Contains(name)
            )
                moves.Add((move, name));
        }

        // Once a later kind of move has begun, the earlier kinds are done, and must not take what it has put in place.
        bool hasBegunToBring = moves.Exists(each => each.Move == Move.Bring && !File.Exists(StagedPath(each.Name)));
        bool hasBegunToPutAside = moves.Exists(each => each.Move == Move.PutAside && !File.Exists(PathOf(each.Name)));
        foreach ((Move move, string name) in moves.Where(each => each.Move == Move.Bring || !hasBegunToBring))
        {
            if (move == Move.Delete)
                File.Delete(PathOf(name));
            else if (move == Move.DeleteEarlier && !hasBegunToPutAside)
                DeleteEarlier(name);
            else if (move == Move.PutAside && File.Exists(PathOf(name)))
                File.Move(PathOf(name), AsidePath(name), overwrite: true);
            else if (move == Move.Bring && File.Exists(StagedPath(name)))
                File.Move(StagedPath(name), PathOf(name), overwrite: true);
        }

        File.Delete(PathOf(JournalName));
    }

    private void DeleteEarlier(string name)
    {
        Directory.CreateDirectory(PathOf(EarlierFolder));
        File.Delete(AsidePath(name));
    }
}
