using System.Text.RegularExpressions;
using SdgmLang;

namespace Sdgm.Bench;

/// <summary>Errors against a case's reference posterior.</summary>
internal static partial class Accuracy
{
    public static void ByFamily(Runner runner, string[] cases)
    {
        Markdown.Header("Case", "Family", "ELBO", "Mean", "Log sd", "Skewness", "Worst width", "Verdict");
        foreach (string folder in cases)
        {
            var truth = ReadTable(Path.Combine(folder, "posterior.csv"));
            foreach (string family in FitOptions.Families)
            {
                Measured run = runner.Sdgmc([
                    "run",
                    Path.Combine(folder, "model.sdgm"),
                    "--family",
                    family,
                    "--draws",
                    "20000",
                    "--no-draws-file",
                ]);
                double[] Errors(Func<double[], double[], double> error) =>
                    [.. truth.Select(row => Math.Abs(error(run.Summary[row.Key], row.Value)))];
                Markdown.Row(
                    family == FitOptions.Families[0] ? Path.GetFileName(folder) : "",
                    family,
                    $"{(double)run.Fit["elbo"]!:F1}",
                    $"{Errors(MeanError).Average():F3}",
                    $"{Errors(SdError).Average():F3}",
                    $"{Errors((a, b) => a[2] - b[2]).Average():F2}",
                    $"{Errors((a, b) => Math.Log((a[5] - a[3]) / (b[5] - b[3]))).Max():F2}",
                    (string)run.Fit["verdict"]!
                );
            }
        }
    }

    /// <summary>The largest error of a mean, in posterior sds, and of a log sd.</summary>
    public static string Worst(string table, string folder)
    {
        var found = ReadTable(table);
        var truth = ReadTable(Path.Combine(folder, "posterior.csv"));
        return $"{truth.Max(row => Math.Abs(MeanError(found[row.Key], row.Value))):F2} / {truth.Max(row => Math.Abs(SdError(found[row.Key], row.Value))):F2}";
    }

    /// <summary>Each row's numbers, by the name in its first column.</summary>
    public static Dictionary<string, double[]> ReadTable(string path) =>
        File.ReadLines(path)
            .Skip(1)
            .Select(line => NameAndRest().Match(line))
            .ToDictionary(
                row => row.Groups["name"].Value,
                row =>
                    row.Groups["rest"]
                        .Value.Split(',')
                        .Select(cell => double.TryParse(cell, out double number) ? number : double.NaN)
                        .ToArray()
            );

    private static double MeanError(double[] found, double[] truth) => (found[0] - truth[0]) / truth[1];

    private static double SdError(double[] found, double[] truth) => Math.Log(found[1] / truth[1]);

    [GeneratedRegex("""^("(?<name>[^"]*)"|(?<name>[^,]*)),(?<rest>.*)$""")]
    private static partial Regex NameAndRest();
}
