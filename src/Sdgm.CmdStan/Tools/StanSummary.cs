using System.Globalization;
using Sdgm.CmdStan.Protocol;
using SdgmLang;

namespace Sdgm.CmdStan.Tools;

/// <summary>Stands in for the tool stansummary.</summary>
internal sealed class StanSummary(SummaryOptions options, Chains chains)
{
    // It makes the median absolute deviation of a normal its sd.
    private const double MadScale = 1.4826;

    private static readonly Comparer<int[]> IndexByIndex = Comparer<int[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    private string[] Header =>
        [
            "name",
            "Mean",
            "MCSE",
            "StdDev",
            "MAD",
            .. options.Percentiles.Select(percentile => FormattableString.Invariant($"{percentile}%")),
            "ESS_bulk",
            "ESS_tail",
            "ESS_bulk/s",
            "R_hat",
        ];

    public static void Run(string[] words, Client client)
    {
        var options = new SummaryOptions(words);
        if (options.CorrelatedChain > options.Files.Count)
            throw new CallException($"there is no chain {options.CorrelatedChain} for --autocorr");
        new StanSummary(options, new(options.Files)).Write(client.Output);
    }

    private static string VariableOf(string name) => name.Split('[', '.')[0];

    /// <summary>Its indexes and tuple members in order. The parts of a complex number tie, and keep theirs.</summary>
    private static int[] PlaceOf(string name) =>
        [
            .. name.Split(['[', ',', ']', '.'], StringSplitOptions.RemoveEmptyEntries)
                .Skip(1)
                .Select(part => int.TryParse(part, CultureInfo.InvariantCulture, out int index) ? index : 0),
        ];

    private static double Quantile(double[] sorted, double share)
    {
        // NaN sorts first.
        if (double.IsNaN(sorted[0]))
            return double.NaN;

        double place = share * (sorted.Length - 1);
        double below = sorted[(int)place];
        double above = sorted[(int)Math.Ceiling(place)];
        return below == above ? below : double.Lerp(below, above, place - (int)place);
    }

    private static void WriteTable(string[][] rows, TextWriter output)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        string Padded(string cell, int column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]);
        foreach (string[] row in rows)
            output.WriteLine(string.Join("  ", row.Select(Padded)));
    }

    private void Write(TextWriter output)
    {
        VariableSummary[] listed = Listed();
        string[][] rows = [.. listed.Select(row => (string[])[row.Name, .. Statistics(row).Select(Number)])];
        if (options.CsvFile is { } file)
        {
            IEnumerable<string> lines = rows.Select(row => string.Join(',', [$"\"{row[0]}\"", .. row[1..]]));
            File.WriteAllLines(Paths.Output(file, options.Files), lines.Prepend(string.Join(',', Header)));
        }

        WriteTable([Header, .. rows], output);
        if (options.CorrelatedChain is { } chain)
        {
            output.WriteLine($"\nThe autocorrelations of chain {chain}:");
            WriteTable(Autocorrelations(listed, chain - 1), output);
        }

        foreach (string complaint in chains.Complaints)
            output.WriteLine($"\nWarning: {complaint}");
    }

    /// <summary>A file holds a container with its first index fastest, and a summary with its last.</summary>
    private VariableSummary[] Listed()
    {
        static bool Names(string wanted, VariableSummary row) =>
            wanted == row.Name || CsvText.NameOf(wanted) == row.Name || wanted == VariableOf(row.Name);
        IReadOnlyList<VariableSummary> all = chains.Fit.Summaries;
        if (options.Included.Find(wanted => !all.Any(row => Names(wanted, row))) is { } unknown)
            throw new CallException($"--include_param names {unknown}, which the draws do not have");

        bool IsWanted(VariableSummary row) =>
            options.Included is [] || CsvText.IsOfMethod(row.Name) || options.Included.Exists(each => Names(each, row));
        return
        [
            .. all.Where(IsWanted)
                .GroupBy(row => VariableOf(row.Name))
                .SelectMany(elements => elements.OrderBy(row => PlaceOf(row.Name), IndexByIndex)),
        ];
    }

    private double[] Statistics(VariableSummary row)
    {
        double[] sorted = chains.Fit.Draws(row.Name);
        Array.Sort(sorted);
        double median = Quantile(sorted, 0.5);
        double[] deviations = Array.ConvertAll(sorted, draw => Math.Abs(draw - median));
        Array.Sort(deviations);

        double bulkEss = row.EssBulk ?? double.NaN;
        double meanEss = double.IsNaN(bulkEss) ? double.NaN : new Autocorrelation(chains.Of(row.Name)).EssOfMean();
        return
        [
            row.Mean,
            row.Sd / Math.Sqrt(meanEss),
            row.Sd,
            MadScale * Quantile(deviations, 0.5),
            .. options.Percentiles.Select(percentile => Quantile(sorted, percentile / 100)),
            bulkEss,
            row.EssTail ?? double.NaN,
            bulkEss / chains.Files.Sum(file => file.SamplingSeconds),
            row.Rhat ?? double.NaN,
        ];
    }

    private string[][] Autocorrelations(VariableSummary[] listed, int chain)
    {
        Autocorrelation[] series = [.. listed.Select(row => new Autocorrelation([chains.Of(row.Name)[chain]]))];
        string[] RowOf(int lag) => [Number(lag), .. series.Select(each => Number(each.At(lag)))];
        return
        [
            ["Lag", .. listed.Select(row => row.Name)],
            .. Enumerable.Range(0, chains.Length).Select(RowOf),
        ];
    }

    private string Number(double value) => CsvText.Number(value, options.Digits);
}
