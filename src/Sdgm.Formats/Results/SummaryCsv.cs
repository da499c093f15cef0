using System.Globalization;
using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Writes summary.csv.</summary>
internal static class SummaryCsv
{
    public static void Write(FitDocument fit, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        bool hasLabels = fit.Catalogue.HasLabels;
        writer.Write("variable,mean,sd,skewness,q5,q50,q95");
        if (fit.Posterior.Sampling is not null)
            writer.Write(",ess_bulk,ess_tail,rhat");
        writer.WriteLine(hasLabels ? ",label" : "");
        foreach (VariableLayout variable in fit.Catalogue.Variables)
        {
            for (int position = 0; position < variable.Length; position++)
            {
                Summary row = fit.SummaryOf(variable, position);
                writer.Write(Field(variable.ElementName(position)));
                WriteNumbers(writer, [row.Mean, row.Sd, row.Skewness, row.Q5, row.Q50, row.Q95]);
                if (row.Mixing is { } mixing)
                    WriteNumbers(writer, [mixing.BulkEss, mixing.TailEss, mixing.Rhat]);
                writer.WriteLine(hasLabels ? $",{Field(fit.Catalogue.Label(variable, position))}" : "");
            }
        }
    }

    private static void WriteNumbers(TextWriter writer, double[] numbers)
    {
        foreach (double number in numbers)
            writer.Write($",{Numbers.Exact(number)}");
    }

    private static string Field(string text)
    {
        // A leading apostrophe keeps a spreadsheet from running a label as a formula.
        bool startsLikeFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
        if (startsLikeFormula && !double.TryParse(text, CultureInfo.InvariantCulture, out _))
            text = "'" + text;
        bool needsQuotes = text.IndexOfAny([',', ';', '\t', '"', '\r', '\n']) >= 0;
        return needsQuotes ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
