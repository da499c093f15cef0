using System.Globalization;
using SdgmLang;

namespace Sdgm.Cli;

/// <summary>Stands in for the tools stansummary and diagnose.</summary>
internal static class DrawTools
{
    // It makes the median absolute deviation of a normal its sd.
    private const double MadScale = 1.4826;
    private const double HighestGoodRhat = 1.01;
    private const int FewestEffectiveDrawsOfChain = 100;

    public static ExitCode Summarise(string[] words)
    {
        string? Flag(string name) =>
            words.LastOrDefault(word => word.StartsWith($"--{name}=", StringComparison.Ordinal))?.Split('=', 2)[1];
        string[] known = ["percentiles", "sig_figs", "csv_filename"];
        if (
            words.FirstOrDefault(word => word.StartsWith('-') && !known.Contains(word.TrimStart('-').Split('=')[0])) is
            { } unknown
        )
            throw new UsageException($"this stansummary has no option {unknown}");

        double[] percentiles =
        [
            .. (Flag("percentiles") ?? "5,50,95").Split(',').Select(text => NumberIn(text, most: 100)),
        ];
        string format = $"G{(int)NumberIn(Flag("sig_figs") ?? "6", most: 18)}";
        SavedFit fit = SavedFit.OpenCsv(FilesIn(words));

        string[] header =
        [
            "name",
            "Mean",
            "MCSE",
            "StdDev",
            "MAD",
            .. percentiles.Select(each => $"{each}%"),
            "ESS_bulk",
            "ESS_tail",
            "R_hat",
        ];
        string[] RowOf(VariableSummary row) =>
            [
                row.Name,
                .. Statistics(row, fit.Draws(row.Name), percentiles)
                    .Select(each => double.IsNaN(each) ? "nan" : each.ToString(format, CultureInfo.InvariantCulture)),
            ];
        string[][] rows = [header, .. fit.Summaries.Select(RowOf)];

        int width = rows.Max(row => row[0].Length);
        foreach (string[] row in rows)
            Console.WriteLine(row[0].PadRight(width) + string.Concat(row.Skip(1).Select(cell => $" {cell, 12}")));
        if (Flag("csv_filename") is { } file)
        {
            Destination.RefuseToReplace(FilesIn(words), [file]);
            File.WriteAllLines(file, rows.Select(row => string.Join(',', [$"\"{row[0]}\"", .. row[1..]])));
        }

        return ExitCode.Finished;
    }

    public static ExitCode Diagnose(string[] words)
    {
        string[] files = FilesIn(words);
        SavedFit fit = SavedFit.OpenCsv(files);
        List<VariableSummary> rows =
        [
            .. fit.Summaries.Where(row => !row.Name.EndsWith("__", StringComparison.Ordinal)),
        ];
        List<string> problems = [];
        if (fit.Columns.Contains("divergent__") && fit.Draws("divergent__").Sum() is > 0 and var divergent)
            problems.Add($"{divergent} of {fit.DrawCount} transitions ended with a divergence.");
        if (rows.FindAll(row => row.Rhat > HighestGoodRhat) is [_, ..] disputed)
            problems.Add(
                $"R-hat is above {HighestGoodRhat} for: {string.Join(", ", disputed.Select(row => row.Name))}"
            );
        if (rows.FindAll(row => row.EssBulk < FewestEffectiveDrawsOfChain * files.Length) is [_, ..] slow)
            problems.Add($"There are too few effective draws of: {string.Join(", ", slow.Select(row => row.Name))}");

        const string Key = $"# {DrawMethods.VerdictKey}";
        string[] verdict =
        [
            .. File.ReadLines(files[0])
                .TakeWhile(line => line.StartsWith('#'))
                .Where(line => line.StartsWith(Key, StringComparison.Ordinal)),
        ];
        if (verdict is [var grade and not $"{Key} = good", var reason])
            problems.Add($"sdgmc's verdict is{grade.Split('=')[1]}.{reason.Split('=')[1]}");

        problems.ForEach(Console.WriteLine);
        Console.WriteLine(problems is [] ? "Processing complete, no problems detected." : "Processing complete.");
        return ExitCode.Finished;
    }

    private static string[] FilesIn(string[] words) =>
        words.Where(word => !word.StartsWith('-')).Select(ModelInput.Existing).ToArray() is [_, ..] files
            ? files
            : throw new UsageException("at least one Stan CSV file is needed");

    private static double NumberIn(string text, double most) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) && value >= 0 && value <= most
            ? value
            : throw new UsageException($"'{text}' is not a number from 0 to {most}");

    private static double Quantile(double[] sorted, double share)
    {
        double place = share * (sorted.Length - 1);
        return double.Lerp(sorted[(int)place], sorted[(int)Math.Ceiling(place)], place - (int)place);
    }

    private static double[] Statistics(VariableSummary row, double[] draws, double[] percentiles)
    {
        Array.Sort(draws);
        double mad = MadScale * Quantile([.. draws.Select(draw => Math.Abs(draw - row.Q50)).Order()], 0.5);
        double ess = row.EssBulk ?? draws.Length;
        IEnumerable<double> quantiles = percentiles.Select(percentile => Quantile(draws, percentile / 100));
        return
        [
            row.Mean,
            row.Sd / Math.Sqrt(ess),
            row.Sd,
            mad,
            .. quantiles,
            ess,
            row.EssTail ?? ess,
            row.Rhat ?? double.NaN,
        ];
    }
}
