using System.Security.Cryptography;
using System.Text;
using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Methods;

/// <summary>
/// Keeps the chains of a sample for the other processes of a client's call. A chain's file starts with a checksum of
/// its text, its sample and its number. If that does not hold, the sample is made again.
/// </summary>
/// <param name="sharedFolder">Null if there is none, and then chains last as long as this object.</param>
internal sealed class ChainCache(string? sharedFolder) : IDisposable
{
    private const int WouldBlockOnLinux = 11;
    private const int WouldBlockOnMacOS = 35;
    private const int MillisecondsBetweenTries = 50;

    // Hexadecimal digits and the end of their line.
    private const int ChecksumBytes = 2 * HMACSHA256.HashSizeInBytes + 1;

    private static readonly TimeSpan KeptFor = TimeSpan.FromMinutes(10);

    private readonly ScratchFolder? ownFolder = sharedFolder is null ? new() : null;

    /// <summary>Keeps the lines of a chain, which is numbered from zero.</summary>
    public delegate void Store(int chain, IEnumerable<string> lines);

    private string Root => sharedFolder ?? ownFolder!.Path;

    /// <summary>Opens a chain, after making its whole sample if need be. Other processes wait for that.</summary>
    public StreamReader Open(string sample, int chain, Action<Store> make)
    {
        string folder = Path.Combine(Root, sample);
        using FileStream held = Lock(folder);
        StreamReader? found = OpenIfWhole(folder, chain);
        if (found is null)
        {
            Remove(folder);
            make((each, lines) => Write(folder, each, lines));
            found = OpenIfWhole(folder, chain) ?? throw new IOException($"a chain was damaged as it went to {folder}");
        }

        Directory.SetLastWriteTimeUtc(folder, DateTime.UtcNow);
        return found;
    }

    public void Dispose()
    {
        RemoveOld();
        ownFolder?.Dispose();
    }

    private static string FileOf(string folder, int chain) => Path.Combine(folder, $"draws-{chain + 1}.csv");

    private static byte[] Checksum(string folder, int chain, FileStream file)
    {
        file.Position = ChecksumBytes;
        byte[] hash = HMACSHA256.HashData(Encoding.UTF8.GetBytes($"{Path.GetFileName(folder)} {chain}"), file);
        return Encoding.ASCII.GetBytes($"{Convert.ToHexStringLower(hash)}\n");
    }

    // The checksum goes in last, so a file that a kill or a full disk cuts short has none.
    private static void Write(string folder, int chain, IEnumerable<string> lines)
    {
        Directory.CreateDirectory(folder);
        using var file = new FileStream(FileOf(folder, chain), FileMode.CreateNew, FileAccess.ReadWrite);
        file.Position = ChecksumBytes;
        using (var writer = new StreamWriter(file, leaveOpen: true))
        {
            foreach (string line in lines)
                writer.WriteLine(line);
        }

        byte[] checksum = Checksum(folder, chain, file);
        file.Position = 0;
        file.Write(checksum);
    }

    private static StreamReader? OpenIfWhole(string folder, int chain)
    {
        FileStream? file = null;
        try
        {
            file = File.OpenRead(FileOf(folder, chain));
            byte[] stated = new byte[ChecksumBytes];
            file.ReadExactly(stated);
            if (stated.SequenceEqual(Checksum(folder, chain, file)))
            {
                file.Position = ChecksumBytes;
                return new(file);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // It is missing, cut short or unreadable, and so must be made again.
        }

        file?.Dispose();
        return null;
    }

    private static void Remove(string folder)
    {
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
        else if (File.Exists(folder))
            File.Delete(folder);
    }

    /// <summary>Null if another process has it.</summary>
    private static FileStream? TryLock(string folder)
    {
        try
        {
            string path = $"{folder}.lock";
            return new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException failure) when (failure.HResult is WouldBlockOnLinux or WouldBlockOnMacOS)
        {
            return null;
        }
    }

    private static FileStream Lock(string folder)
    {
        while (true)
        {
            if (TryLock(folder) is { } taken)
                return taken;
            Thread.Sleep(MillisecondsBetweenTries);
        }
    }

    private void RemoveOld()
    {
        try
        {
            foreach (string folder in Directory.GetDirectories(Root))
            {
                bool isOld = Directory.GetLastWriteTimeUtc(folder) < DateTime.UtcNow - KeptFor;
                using FileStream? taken = isOld ? TryLock(folder) : null;
                if (taken is not null)
                    Remove(folder);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Tidying is no reason to fail a chain that has been written.
        }
    }
}
