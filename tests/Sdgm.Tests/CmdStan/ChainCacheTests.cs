using Sdgm.CmdStan.Methods;

namespace Sdgm.Tests;

public sealed class ChainCacheTests : IDisposable
{
    private static readonly Dictionary<string, Action<string>> Damages = new()
    {
        ["cut short"] = file => File.WriteAllBytes(file, File.ReadAllBytes(file)[..^4]),
        ["emptied"] = file => File.WriteAllText(file, ""),
        ["deleted"] = File.Delete,
        ["one digit changed"] = file => File.WriteAllText(file, File.ReadAllText(file).Replace("0.5", "0.6")),
        ["added to"] = file => File.AppendAllText(file, "0.5\n"),
        ["another chain's"] = file => File.Copy(file.Replace("draws-2", "draws-1"), file, overwrite: true),
        ["a folder"] = file =>
        {
            File.Delete(file);
            Directory.CreateDirectory(file);
        },
        ["its folder a file"] = file =>
        {
            Directory.Delete(Path.GetDirectoryName(file)!, recursive: true);
            File.WriteAllText(Path.GetDirectoryName(file)!, "");
        },
    };

    private readonly Folder folder = new();
    private int samplesMade;

    public static TheoryData<string> DamageNames => [.. Damages.Keys];

    [Theory]
    [MemberData(nameof(DamageNames))]
    public void ADamagedChainIsMadeAgain(string damage)
    {
        Read(chain: 0);
        Damages[damage](folder["sample/draws-2.csv"]);
        Assert.Equal("chain 1\n0.5\n", Read(chain: 1));
        Assert.Equal(2, samplesMade);
    }

    [Fact]
    public void AWholeChainIsNot()
    {
        Assert.Equal("chain 0\n0.5\n", Read(chain: 0));
        Assert.Equal("chain 1\n0.5\n", Read(chain: 1));
        Assert.Equal(1, samplesMade);
    }

    [Fact]
    public void OldSamplesAreRemoved()
    {
        folder.Write("old/draws-1.csv", "");
        Directory.SetLastWriteTimeUtc(folder["old"], DateTime.UtcNow.AddHours(-1));
        Read(chain: 0);
        Assert.Equal([folder["sample"]], Directory.GetFileSystemEntries(folder.Path));
    }

    public void Dispose() => folder.Dispose();

    private string Read(int chain)
    {
        using var cache = new ChainCache(folder.Path);
        using StreamReader reader = cache.Open("sample", chain, store =>
        {
            samplesMade++;
            store(0, ["chain 0", "0.5"]);
            store(1, ["chain 1", "0.5"]);
        });
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
