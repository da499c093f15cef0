using SdgmLang;

namespace Sdgm.Bench;

/// <summary>Errors against a case's reference posterior.</summary>
internal static class Accuracy
{
    // Enough that the noise of the draws is small beside a family's error.
    private const string Draws = "20000";

    public static void ByFamily(Runner runner, string[] cases)
    {
        Markdown.Header("Case", "Family", "ELBO", "Mean", "Log sd", "Skewness", "Worst width", "Verdict");
        foreach (string folder in cases)
        {
            string model = Path.Combine(folder, "model.sdgm");
            foreach (string family in FitOptions.Families)
            {
                Measured run = runner.Sdgmc(["run", model, "--family", family, "--draws", Draws, "--no-draws-file"]);
                Error[] errors = Errors(run.Summary, folder);
                Markdown.Row(
                    family == FitOptions.Families[0] ? Path.GetFileName(folder) : "",
                    family,
                    $"{(double)run.Fit["elbo"]!:F1}",
                    $"{errors.Average(error => error.OfMean):F3}",
                    $"{errors.Average(error => error.OfLogSd):F3}",
                    $"{errors.Average(error => error.OfSkewness):F2}",
                    $"{errors.Max(error => error.OfLogWidth):F2}",
                    (string)run.Fit["verdict"]!
                );
            }
        }
    }

    /// <summary>The largest error of a mean, in posterior sds, and of a log sd.</summary>
    public static string Worst(string table, string folder)
    {
        Error[] errors = Errors(Marginal.ReadTable(table), folder);
        return $"{errors.Max(error => error.OfMean):F2} / {errors.Max(error => error.OfLogSd):F2}";
    }

    private static Error[] Errors(Dictionary<string, Marginal> found, string folder)
    {
        Dictionary<string, Marginal> truth = Marginal.ReadTable(Path.Combine(folder, "posterior.csv"));
        return [.. truth.Select(row => new Error(found[row.Key], row.Value))];
    }

    private sealed record Error(Marginal Found, Marginal Truth)
    {
        public double OfMean => Truth.DistanceTo(Found.Mean);

        public double OfLogSd => Math.Abs(Math.Log(Found.Sd / Truth.Sd));

        public double OfSkewness => Math.Abs(Found.Skewness - Truth.Skewness);

        public double OfLogWidth => Math.Abs(Math.Log(Found.Width / Truth.Width));
    }
}
