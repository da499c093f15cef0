using System.Globalization;
using System.Text;
using Sdgm.Compiler.Building;
using Sdgm.Compiler.Text;
using Sdgm.Output.Folders;
using Sdgm.Output.Formats;

namespace Sdgm.Tests;

public sealed class StorageTests : IDisposable
{
    private static readonly SourceText Source = new("parameters { real a; } model { a ~ normal(0, 7); }", "m.sdgm");
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AFailedWriteLeavesEveryEarlierFileWhole()
    {
        folder.Write("summary.csv", "old");
        folder.Write("fit.json", "old");
        Assert.Throws<IOException>(() =>
        {
            using var commit = new FolderCommit(folder.Path);
            commit.Stage("summary.csv", stream => stream.WriteByte(1));
            commit.Stage("fit.json", _ => throw new IOException("No space left on device"));
        });
        Assert.Equal(["old", "old"], Directory.GetFiles(folder.Path).Select(File.ReadAllText));
    }

    [Fact]
    public void TheCacheIsSharedReusedAndMended()
    {
        Parallel.For(0, 4, _ => new ModelCache(folder["cache"]).GetOrBuild(Source));
        string entry = Assert.Single(Directory.GetFiles(folder["cache"]));
        byte[] whole = File.ReadAllBytes(entry);
        File.SetLastWriteTimeUtc(entry, DateTime.UnixEpoch);
        new ModelCache(folder["cache"]).GetOrBuild(Source);
        Assert.Equal(DateTime.UnixEpoch, File.GetLastWriteTimeUtc(entry));

        foreach (
            byte[] damaged in new[] { [], whole[..^100], [.. whole[..^500], (byte)~whole[^500], .. whole[^499..]] }
        )
        {
            File.WriteAllBytes(entry, damaged);
            new ModelCache(folder["cache"]).GetOrBuild(Source).CreateModel();
            Assert.Equal(whole, File.ReadAllBytes(entry));
        }
    }

    [Fact]
    public void AChangedIncludeIsCompiledAfresh()
    {
        string path = folder.Write("m.sdgm", "model {\n#include part\n}");
        Assert.All([1, 2], value =>
        {
            folder.Write("part", $"target += {value};");
            Assert.Equal(value, Model.CompileFile(path).Bind(new()).Evaluate([]).LogDensity);
        });
    }

    [Fact]
    public void TheCacheIsPrivateOrNotUsed()
    {
        if (OperatingSystem.IsWindows())
            return;
        var cache = new ModelCache(folder["cache"]);
        cache.GetOrBuild(Source);
        Assert.Equal(
            UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute,
            File.GetUnixFileMode(folder["cache"])
        );

        Directory.CreateDirectory(folder["open"]).UnixFileMode |= UnixFileMode.OtherWrite;
        cache = new ModelCache(folder["open"]);
        cache.GetOrBuild(Source);
        Assert.Contains("other users can write", cache.Trouble);
        Assert.Empty(Directory.GetFiles(folder["open"]));
    }

    [Fact]
    public void LabelsStayText()
    {
        folder.Write("data.csv", "site\n=1+1\n\"<script>alert(\"\"x\"\")</script>\"\n-5\n\"@a,b\"\n\e[31m\n");
        FitResult fit = Model
            .Compile(
                "data { int N; int J; array[N] int<lower=1, upper=J> site; } parameters { vector[J] b; } "
                    + "model { b ~ std_normal(); /* </pre><img src=x> */ }"
            )
            .Bind(new ModelData().AddFile(folder["data.csv"]))
            .Fit();
        fit.Save(folder["out"]);
        Assert.Equal(
            ["label", "\e[31m", "-5", "\"<script>alert(\"\"x\"\")</script>\"", "'=1+1", "\"'@a,b\""],
            File.ReadLines(folder["out/summary.csv"]).Select(line => line.Split(',', 8)[7])
        );
        Assert.DoesNotMatch("<script|<img", folder.Read("out/report.html"));
        Assert.Contains("&lt;script&gt;", folder.Read("out/report.html"));
        Assert.DoesNotContain('\e', fit.ToString());
    }

    [Fact]
    public void AVeryLargeModelWritesOnlyItsGlobalsDrawsAndALightReport()
    {
        FitResult fit = Bind(
                "parameters { real mu; } model { mu ~ std_normal(); } "
                    + "generated quantities { vector[100000] b = rep_vector(mu, 100000); }"
            )
            .Fit(new() { Draws = 240, Iterations = 1 }, cancellation: new(canceled: true));
        fit.Save(folder["out"]);
        Assert.Equal("lp__,log_p__,log_g__,mu", File.ReadLines(folder["out/draws.csv"]).First(line => line[0] != '#'));
        Assert.Contains("only the globals", folder.Read("out/fit.json"));
        Assert.Equal(100_002, File.ReadLines(folder["out/summary.csv"]).Count());
        Assert.InRange(new FileInfo(folder["out/report.html"]).Length, 1, 100_000);
    }

    [Fact]
    public void DrawsAreWrittenToEightDigits()
    {
        byte[] text = new byte[DrawText.MaxBytes];
        string Written(double value) => Encoding.ASCII.GetString(text, 0, DrawText.Write(value, text));
        Assert.Equal(
            ["0", "-0.0001", "1", "10", "0.33333333", "2147483647", "-Inf"],
            new[] { 0, -1e-4, 1, 9.999999999, 1 / 3.0, int.MaxValue, double.NegativeInfinity }.Select(Written)
        );
        Assert.Equal(
            ["999999.99", "1000000", "0.001", "0.00012345679", "-100.5", "120000"],
            new[] { 999_999.99, 999_999.999, 0.00099999999999, 0.000123456789, -100.5, 120_000 }.Select(Written)
        );
        Assert.All(Enumerable.Range(-3000, 6000).Select(i => Math.Pow(-1.013, i)), value =>
            Near(1, double.Parse(Written(value), CultureInfo.InvariantCulture) / value, 5.1e-8)
        );
    }
}
