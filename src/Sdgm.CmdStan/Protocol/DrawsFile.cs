using System.Globalization;
using System.Text.RegularExpressions;
using SdgmLang;

namespace Sdgm.CmdStan.Protocol;

/// <summary>What the comments of a Stan CSV file say, whether CmdStan wrote it or we did.</summary>
internal sealed partial class DrawsFile
{
    private readonly Dictionary<string, string> keys = [];

    public DrawsFile(string path)
    {
        Path = Paths.Input(path);
        foreach (string line in File.ReadLines(path).Where(CsvText.IsComment))
        {
            if (line[1..].Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value])
                keys[name] = value.Replace(" (Default)", "");
            else if (SamplingTime().Match(line) is { Success: true } time)
                SamplingSeconds = NumberIn(time.Groups[1].Value) ?? double.NaN;
        }
    }

    public string Path { get; }

    public double SamplingSeconds { get; } = double.NaN;

    public bool IsVariational => Text("method") == "variational";

    /// <summary>The number of draws after the warm-up that it should hold, if it says.</summary>
    public double? DeclaredDraws =>
        Number("num_samples") is { } samples ? Math.Ceiling(samples / (Number("thin") ?? 1)) : Number("output_samples");

    /// <summary>A verdict that is not good, and every warning, if sdgmc wrote it.</summary>
    public IEnumerable<string> Complaints
    {
        get
        {
            var report = new Report(Text(Report.VerdictKey) ?? "good", Text(Report.ReasonKey) ?? "", []);
            IEnumerable<string> warnings = keys.Where(key =>
                    key.Key.StartsWith(Report.WarningKey, StringComparison.Ordinal)
                )
                .Select(key => key.Value);
            return report.IsGood ? warnings : warnings.Prepend(report.Complaint);
        }
    }

    /// <summary>
    /// Reads a file's rows as one chain, with any warm-up or variational mean, which the library would leave out.
    /// </summary>
    public static SavedFit ReadRows(string path, bool skipsFirstRow = false)
    {
        using var scratch = new ScratchFolder();
        string copy = scratch["rows.csv"];
        File.WriteAllLines(copy, WithBlankComments(Paths.Input(path), skipsFirstRow));
        try
        {
            return SavedFit.OpenCsv([copy]);
        }
        catch (SdgmException failure)
        {
            throw new CallException(failure.Message.Replace(copy, path).Replace("error: ", ""));
        }
    }

    public string? Text(string name) => keys.GetValueOrDefault(name);

    public double? Number(string name) => NumberIn(Text(name));

    private static double? NumberIn(string? text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : null;

    // Blank lines keep the line numbers of any message.
    private static IEnumerable<string> WithBlankComments(string path, bool skipsFirstRow)
    {
        int row = -1;
        foreach (string line in File.ReadLines(path))
        {
            bool hasFields = !CsvText.IsComment(line) && !string.IsNullOrWhiteSpace(line);
            row += hasFields ? 1 : 0;
            yield return hasFields && !(skipsFirstRow && row == 1) ? line : "";
        }
    }

    [GeneratedRegex(@"(\S+) seconds \(Sampling\)")]
    private static partial Regex SamplingTime();
}
