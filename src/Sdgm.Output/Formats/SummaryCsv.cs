using System.Globalization;
using Sdgm.Data.Readers;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Output.Documents;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Formats;

/// <summary>Writes and reads summary.csv.</summary>
internal static class SummaryCsv
{
    private const string Statistics = "variable,mean,sd,skewness,q5,q50,q95";
    private const string OfChains = ",ess_bulk,ess_tail,rhat";

    public static void Write(FitDocument fit, Stream stream)
    {
        IEnumerable<StoredSummary> rows = fit.Catalogue.Variables.SelectMany(fit.SummariesOf);
        Write(rows, hasChains: fit.Posterior.Sampling is not null, fit.Catalogue.Labels.HasAny, stream);
    }

    public static void Write(IEnumerable<StoredSummary> rows, bool hasChains, bool hasLabels, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(Statistics + (hasChains ? OfChains : "") + (hasLabels ? ",label" : ""));
        foreach ((string name, string label, Summary row) in rows)
        {
            writer.Write(Field(name));
            WriteNumbers(writer, [row.Mean, row.Sd, row.Skewness, row.Q5, row.Q50, row.Q95]);
            if (row.Mixing is { } mixing)
                WriteNumbers(writer, [mixing.BulkEss, mixing.TailEss, mixing.Rhat]);
            writer.WriteLine(hasLabels ? $",{Field(label)}" : "");
        }
    }

    public static List<StoredSummary> Read(string path)
    {
        string text = File.Exists(path) ? DataFile.ReadText(path) : "";
        if (!text.StartsWith(Statistics, StringComparison.Ordinal))
            throw new DataException($"{path} is missing, or is not a summary that sdgmc wrote");

        Table table = DelimitedFormat.Read(path, text, new(Statistics.Split(',')), ",");
        bool hasChains = text.StartsWith(Statistics + OfChains, StringComparison.Ordinal);
        Column? labels = table.All.Find(column => column.Header == "label");
        StoredSummary RowOf(int row)
        {
            double At(int column) =>
                StanCsvFile.Number(table.All[column][row])
                ?? throw new DataException($"{path}:{table.Lines[row]}: {table.All[column].Header} is no number");
            var summary = new Summary(
                At(1),
                At(2),
                At(3),
                At(4),
                At(5),
                At(6),
                hasChains ? new(At(7), At(8), At(9)) : null
            );
            string label = labels is null ? "" : labels[row].ToString();
            return new(
                table.All[0][row].ToString(),
                label is ['\'', .. var rest] && IsLikeFormula(rest) ? rest : label,
                summary
            );
        }

        return [.. Loops.Items(table.Lines.Count, RowOf)];
    }

    private static void WriteNumbers(TextWriter writer, double[] numbers)
    {
        foreach (double number in numbers)
            writer.Write($",{Numbers.Exact(number)}");
    }

    private static bool IsLikeFormula(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
        && !double.TryParse(text, CultureInfo.InvariantCulture, out _);

    private static string Field(string text)
    {
        // A leading apostrophe keeps a spreadsheet from running a label as a formula.
        if (IsLikeFormula(text))
            text = "'" + text;

        bool needsQuotes = text.IndexOfAny([',', ';', '\t', '"', '\r', '\n']) >= 0;
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
