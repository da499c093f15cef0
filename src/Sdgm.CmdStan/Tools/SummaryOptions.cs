using System.Globalization;
using Sdgm.CmdStan.Protocol;

namespace Sdgm.CmdStan.Tools;

/// <summary>The words of a call of stansummary.</summary>
internal sealed class SummaryOptions
{
    public SummaryOptions(string[] words)
    {
        for (var rest = new Queue<string>(words); rest.TryDequeue(out string? word); )
        {
            if (!word.StartsWith('-'))
            {
                Files.Add(word);
                continue;
            }

            // A value may be joined to a short option, as in -s3.
            bool isJoined = word is ['-', not '-', not '=', ..];
            string[] sides = isJoined ? [word[..2], word[2..]] : word.Split('=', 2);
            Set(sides[0], () => sides.ElementAtOrDefault(1) ?? Next(rest, word));
        }
    }

    public List<string> Files { get; } = [];

    public double[] Percentiles { get; private set; } = [5, 50, 95];

    public int Digits { get; private set; } = 6;

    public string? CsvFile { get; private set; }

    /// <summary>The chain, from one, whose autocorrelations are wanted.</summary>
    public int? CorrelatedChain { get; private set; }

    /// <summary>The variables or elements to list, or none for all.</summary>
    public List<string> Included { get; } = [];

    private static string Next(Queue<string> rest, string option) =>
        rest.TryDequeue(out string? value) ? value : throw new CallException($"{option} needs a value");

    private static double Percentile(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) && value is >= 0 and <= 100
            ? value
            : throw new CallException($"the percentile '{text}' is not a number from 0 to 100");

    private static int Count(string option, string text, int max) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= 1 && value <= max
            ? value
            : throw new CallException($"{option} needs a whole number from 1 to {max}, and '{text}' is not one");

    private void Set(string option, Func<string> value)
    {
        switch (option)
        {
            case "-p" or "--percentiles":
                Percentiles = [.. value().Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).Select(Percentile)];
                break;
            case "-s" or "--sig_figs":
                Digits = Count(option, value(), CsvText.MaxDigits);
                break;
            case "-c" or "--csv_filename":
                CsvFile = value();
                break;
            case "-a" or "--autocorr":
                CorrelatedChain = Count(option, value(), int.MaxValue);
                break;
            case "-i" or "--include_param":
                Included.Add(value());
                break;
            default:
                throw new CallException(
                    $"stansummary has no option {option}; it takes Stan CSV files, with --percentiles, --sig_figs, "
                        + "--csv_filename, --include_param and --autocorr"
                );
        }
    }
}
