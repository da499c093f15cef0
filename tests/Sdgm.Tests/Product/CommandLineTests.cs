using System.Text.Json;

namespace Sdgm.Tests;

public sealed class CommandLineTests : IDisposable
{
    private const string Source = """
        data { int<lower=1> N; int<lower=1> J; array[N] int<lower=1, upper=J> site; vector[N] y; }
        parameters { real mu; vector[J] b; }
        model { mu ~ normal(0, 5); b ~ std_normal(); y ~ normal(mu + b[site], 1); }
        """;

    private readonly Folder folder = new();

    public CommandLineTests()
    {
        folder.Write("my model.sdgm", Source);
        folder.Write("data.csv", "site,y\na,1.5\nb,2\nc,0\na,1\n");
    }

    public static TheoryData<string> Examples =>
        [.. Directory.GetDirectories(Path.Combine(Root, "examples")).Select(path => Path.GetFileName(path))];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Examples))]
    public void EveryExampleWorksBare(string example)
    {
        using var copy = new Folder();
        foreach (string file in Directory.GetFiles(Path.Combine(Root, "examples", example)))
            File.Copy(file, copy[Path.GetFileName(file)]);
        Assert.Contains("Markov order", copy.Run("compile").Output);
        Assert.Equal(0, copy.Run("run").Code);
        Assert.True(
            JsonDocument.Parse(copy.Read("model.fit/fit.json")).RootElement.GetProperty("converged").GetBoolean()
        );
    }

    [Theory]
    [InlineData("run", "draws.csv")]
    [InlineData("sample", "draws-8.csv")]
    public void TheSameSeedGivesTheSameResultInAnyLocaleOnAnyThreads(string command, string draws)
    {
        (int code, string output, string errors) = folder.Run($"{command} --seed 5 --out one --threads 1");
        folder.Run(
            $"{command} --seed 5 --out two",
            ("LC_ALL", "de_DE.UTF-8"),
            ("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "0")
        );
        folder.Run($"{command} --seed 6 --out other");
        Assert.Equal((0, ""), (code, errors));
        Assert.DoesNotContain('\e', output);
        string[] Rows(string name) => [.. File.ReadLines(folder[name]).Where(line => line[0] != '#')];
        Assert.Equal(Rows("one/summary.csv"), Rows("two/summary.csv"));
        Assert.Equal(Rows($"one/{draws}"), Rows($"two/{draws}"));
        Assert.NotEqual(Rows("one/summary.csv"), Rows("other/summary.csv"));
    }

    [Theory]
    [InlineData("run --family best", 2, "sdgm-sas")]
    [InlineData("run --draws 0", 2, "at least 1")]
    [InlineData("run --draws many", 2, "many")]
    [InlineData("run --sed", 2, "no option --sed")]
    [InlineData("fit", 2, "fit")]
    [InlineData("run absent.sdgm", 2, "no file absent.sdgm")]
    [InlineData("run --out data.csv", 2, "is a file")]
    [InlineData("graph --out data.csv", 2, "is an input")]
    [InlineData("run --set J", 2, "takes the form")]
    [InlineData("density", 2, "--at")]
    [InlineData("run --set J=3", 1, "'a' is not a number")]
    [InlineData("run --set j=3", 1, "did you mean 'J'?")]
    [InlineData("run --init absent.json", 2, "no file absent.json")]
    public void FailuresHaveTheirCodeAndAMessage(string arguments, int expectedCode, string cause)
    {
        (int code, string output, string errors) = folder.Run(arguments);
        Assert.Equal(expectedCode, code);
        Assert.Contains(cause, errors);
        Assert.DoesNotContain("   at ", errors);
        Assert.DoesNotContain("error", output);
    }

    [Fact]
    public void InferenceThatCannotProceedExitsWithThree()
    {
        folder.Write("my model.sdgm", "parameters { real x; } model { target += log(-exp(x)); }");
        folder.Write("empty.json", "{}");
        Assert.Equal(3, folder.Run("run --data empty.json").Code);
    }

    [Theory]
    [InlineData("")]
    [InlineData("compile")]
    [InlineData("graph")]
    [InlineData("run")]
    [InlineData("sample")]
    [InlineData("density")]
    public void HelpHasAnExample(string command)
    {
        (int code, string output, _) = folder.Run($"{command} --help");
        Assert.Equal(0, code);
        Assert.Contains($"Example:\n  sdgmc {command}", output);
    }

    [Fact]
    public void LessUsualSpellingsWork()
    {
        Assert.Equal(0, folder.Run("run --seed=-4 --draws:16 --no-draws-file false --out=out").Code);
        JsonElement fit = JsonDocument.Parse(folder.Read("out/fit.json")).RootElement;
        Assert.Equal(
            (-4, 16, true),
            (
                fit.GetProperty("seed").GetInt32(),
                fit.GetProperty("draws").GetInt32(),
                File.Exists(folder["out/draws.csv"])
            )
        );
    }

    /// <summary>Lanes are one vector, two halves or the framework's fallback, by what the processor has.</summary>
    [Theory]
    [InlineData("DOTNET_EnableAVX512")]
    [InlineData("DOTNET_EnableAVX")]
    public void NarrowerVectorsGiveTheSameFit(string setting)
    {
        double[] Means(string name) =>
            [
                .. File.ReadLines(folder[$"{name}/summary.csv"])
                    .Skip(1)
                    .Select(row => double.Parse(row.Split(',')[1], System.Globalization.CultureInfo.InvariantCulture)),
            ];
        folder.Write("my model.sdgm", Source.Replace("b ~ std_normal();", "b ~ logistic(0, exp(mu / 4));"));
        folder.Run("run --out wide");
        folder.Run("run --out narrow", (setting, "0"));
        Assert.Equal(4, Means("narrow").Length);
        Assert.All(Means("wide").Zip(Means("narrow")), means => Near(means.First, means.Second, 1e-3));
    }

    [Fact]
    public void VersionIsPrinted() => Assert.Matches(@"^\d+\.\d+\.\d+", folder.Run("--version").Output);

    [Fact]
    public void DensityPrintsJson()
    {
        folder.Write("at.json", """[{"unconstrained": [0, 0, 0, 0], "other": "ignored"}]""");
        JsonElement point = JsonDocument.Parse(folder.Run("density --at at.json").Output).RootElement[0];
        Near(-7.25 / 2 - Math.Log(5) - 4 * Math.Log(2 * Math.PI), point.GetProperty("log_density").GetDouble(), 1e-15);
        Assert.Equal(
            [4.5, 2.5, 2, 0],
            point.GetProperty("gradient").EnumerateArray().Select(slope => slope.GetDouble())
        );
    }

    [Fact]
    public void OnlyOurOwnFilesAreReplaced()
    {
        folder.Write("out/notes.txt", "mine");
        folder.Run("sample --out out");
        folder.Write("out/draws-2.csv", "mine too");
        folder.Run("run --out out");
        Assert.Equal(
            ["draws-2.csv", "draws.csv", "fit.json", "notes.txt", "report.html", "summary.csv"],
            Directory.GetFiles(folder["out"]).Select(Path.GetFileName).Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task CtrlCSavesWhatThereIsAndKeepsTheEarlierResult()
    {
        if (OperatingSystem.IsWindows())
            return;
        folder.Run("run --out out");
        string earlier = folder.Read("out/summary.csv");

        // The model's first line of output shows that the fit has begun.
        folder.Write("my model.sdgm", Source.Replace("model {", "model { if (abs(mu - 1) < 1e-4) print(\"fitting\");"));
        using var process = folder.Start(["run", "--out", "out", "--min-iterations", "1000000000"]);
        Assert.Equal("fitting", process.StandardError.ReadLine());
        System.Diagnostics.Process.Start("sh", ["-c", $"kill -INT {process.Id}"]).WaitForExit();
        Task<string> errors = process.StandardError.ReadToEndAsync();

        // Not a timing: a process that never hears the signal would run for ever.
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            process.Kill();
        Assert.Contains("interrupted", await errors);
        Assert.Equal(130, process.ExitCode);
        Assert.False(JsonDocument.Parse(folder.Read("out/fit.json")).RootElement.GetProperty("converged").GetBoolean());
        Assert.Equal(earlier, folder.Read("out/previous/summary.csv"));
    }
}
