using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Sdgm.Tests;

public class StandardStreamTests
{
    private const string Table = "y,x\n1,1\n3,2\n2,3\n5,4\n";

    [Fact]
    public void TestsRunUnderTheToolsOwnSettings()
    {
        static JsonObject SettingsOf(string assembly) =>
            JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, $"{assembly}.runtimeconfig.json")))![
                "runtimeOptions"
            ]!["configProperties"]!.AsObject();
        JsonObject ofTests = SettingsOf("Sdgm.Tests");
        Assert.All(SettingsOf("Sdgm.Cli"), setting => Assert.Equal($"{setting.Value}", $"{ofTests[setting.Key]}"));
        Assert.Single(System.Globalization.CultureInfo.GetCultures(System.Globalization.CultureTypes.AllCultures));
    }

    [Fact]
    public void APipedTableIsFittedAndSavedThoughStandardOutputIsClosed()
    {
        if (OperatingSystem.IsWindows())
            return;
        using var folder = new Folder();
        string tool = Path.Combine(AppContext.BaseDirectory, "Sdgm.Cli.dll");
        var start = new ProcessStartInfo(
            "sh",
            ["-c", "dotnet \"$0\" run --formula 'y ~ x' --data - --no-refine >&-", tool]
        )
        {
            WorkingDirectory = folder.Path,
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        process.StandardInput.Write(Table);
        process.StandardInput.Close();
        Assert.Contains("could not write to standard output", process.StandardError.ReadToEnd());
        process.WaitForExit();
        Assert.Equal(3, process.ExitCode);
        Assert.Contains("beta[2]", folder.Read("model.fit/summary.csv"));
    }
}
