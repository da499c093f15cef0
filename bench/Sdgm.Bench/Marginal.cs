using System.Text.RegularExpressions;
using Sdgm.Bench.Known;

namespace Sdgm.Bench;

/// <summary>A row of summary.csv, or of a reference table with the same leading columns.</summary>
internal sealed partial class Marginal(double[] cells)
{
    public double Mean => cells[0];

    public double Sd => cells[1];

    public double Skewness => cells[2];

    /// <summary>From the 5% quantile to the 95%.</summary>
    public double Width => cells[5] - cells[3];

    public Estimate Estimate => new(Sd, cells[3], cells[4], cells[5]);

    /// <summary>Of the bulk and the tail. A constant has none, and counts as having enough.</summary>
    public double SmallerEss => double.MinNumber(double.MinNumber(cells[6], cells[7]), double.MaxValue);

    /// <summary>By the name in the first column.</summary>
    public static Dictionary<string, Marginal> ReadTable(string path)
    {
        IEnumerable<GroupCollection> rows = File.ReadLines(path)
            .Skip(1)
            .Select(line => NameAndRest().Match(line).Groups);
        return rows.ToDictionary(row => row["name"].Value, row => Parse(row["rest"].Value));
    }

    /// <summary>How far a value lies from the mean, in standard deviations.</summary>
    public double DistanceTo(double value) => Math.Abs(value - Mean) / Sd;

    private static Marginal Parse(string cells) =>
        new([.. cells.Split(',').Select(cell => double.TryParse(cell, out double number) ? number : double.NaN)]);

    [GeneratedRegex("""^("(?<name>[^"]*)"|(?<name>[^,]*)),(?<rest>.*)$""")]
    private static partial Regex NameAndRest();
}
