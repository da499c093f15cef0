using System.Security.Cryptography;
using System.Text;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>
/// A sample always has eight chains, so the first process of a client's call makes it, and each takes its own chain.
/// The sample waits in the cache, under a hash of all that it depends on.
/// </summary>
internal sealed class SharedChains : IDisposable
{
    public const int Chains = 8;

    private const int WouldBlockOnLinux = 11;
    private const int WouldBlockOnMacOS = 35;
    private const int MillisecondsBetweenTries = 50;
    private static readonly TimeSpan KeptFor = TimeSpan.FromMinutes(10);

    private readonly string? shared = Model.CacheFolder("chains");
    private readonly string folder;
    private readonly FileStream? held;

    /// <summary>The sample is this process's alone until it is disposed of.</summary>
    public SharedChains(ModelExecutable call, int id, int drawsOfChain)
    {
        // Further chains come from a sample with another seed.
        int set = (id + Chains - 1) / Chains;
        ChainFile = $"draws-{(id + Chains - 1) % Chains + 1}.csv";
        FitOptions options = call.OptionsFor(id) with
        {
            Seed = set == 1 ? call.Settings.Seed : call.SeedOf(set),
            Draws = (int)Math.Min((long)Chains * Math.Max(drawsOfChain, 1), int.MaxValue),
        };

        string key = Key(
            $"{call.Settings.Seed} {set} {options.Draws}\n{call.Program}",
            [call.DataFile, call.InitOf(id)]
        );
        folder = shared is null ? Directory.CreateTempSubdirectory("sdgmc").FullName : Path.Combine(shared, key);
        held = shared is null ? null : Lock($"{folder}.lock");
        if (!File.Exists(Path.Combine(folder, "fit.json")))
            call.Bind().Sample(options).Save(folder);
        Directory.SetLastWriteTimeUtc(folder, DateTime.UtcNow);
        Fit = SavedFit.Open(folder);
    }

    public SavedFit Fit { get; }

    public IEnumerable<string> Lines => File.ReadLines(Path.Combine(folder, ChainFile));

    private string ChainFile { get; }

    public void Dispose()
    {
        held?.Dispose();
        if (shared is null)
            Directory.Delete(folder, recursive: true);
        else
            RemoveOld(shared);
    }

    private static string Key(string settings, string?[] files)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        DateTime built = Directory.GetFiles(AppContext.BaseDirectory, "Sdgm*.dll").Max(File.GetLastWriteTimeUtc);
        hash.AppendData(Encoding.UTF8.GetBytes($"{built.Ticks} {settings}"));
        foreach (string? file in files)
            hash.AppendData(SHA256.HashData(file is null ? [] : File.ReadAllBytes(file)));
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>Null if another process has it.</summary>
    private static FileStream? TryLock(string path)
    {
        try
        {
            return new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException failure) when (failure.HResult is WouldBlockOnLinux or WouldBlockOnMacOS)
        {
            return null;
        }
    }

    private static FileStream Lock(string path)
    {
        while (true)
        {
            if (TryLock(path) is { } taken)
                return taken;
            Thread.Sleep(MillisecondsBetweenTries);
        }
    }

    private static void RemoveOld(string cache)
    {
        foreach (
            string old in Directory
                .GetDirectories(cache)
                .Where(each => Directory.GetLastWriteTimeUtc(each) < DateTime.UtcNow - KeptFor)
        )
        {
            using FileStream? taken = TryLock($"{old}.lock");
            if (taken is not null && Directory.Exists(old))
                Directory.Delete(old, recursive: true);
        }
    }
}
