using System.Text;
using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>The summaries as summary.csv, and abridged for people.</summary>
internal static class SummaryTable
{
    private const int MostGlobalElements = 30,
        LocalElementsAtEachEnd = 2;

    public static void WriteCsv(FitDocument fit, Stream stream)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        bool hasLabels = fit.Catalogue.HasLabels;
        writer.WriteLine(
            $"variable,mean,sd,skewness,q5,q50,q95{(fit.Posterior.Sampling is null ? "" : ",ess_bulk,ess_tail,rhat")}{(hasLabels ? ",label" : "")}"
        );
        void WriteNumbers(params double[] numbers)
        {
            foreach (double number in numbers)
                writer.Write($",{Numbers.Exact(number)}");
        }

        foreach (VariableLayout variable in fit.Catalogue.Variables)
        {
            for (int position = 0; position < variable.Length; position++)
            {
                Summary row = fit.Posterior.Summaries[variable.Offset + position];
                writer.Write(Field(variable.ElementName(position)));
                WriteNumbers(row.Mean, row.Sd, row.Skewness, row.Q5, row.Q50, row.Q95);
                if (row.Mixing is { } mixing)
                    WriteNumbers(mixing.BulkEss, mixing.TailEss, mixing.Rhat);
                writer.WriteLine(hasLabels ? $",{Field(fit.Catalogue.Label(variable, position))}" : "");
            }
        }
    }

    /// <summary>A header and rows of cells. The first one or two columns are text; a row of one cell stands for those left out.</summary>
    public static List<string[]> Abridged(FitDocument fit, bool withLocals)
    {
        bool hasLabels = fit.Catalogue.HasLabels;
        List<string[]> rows =
        [
            [
                "variable",
                .. hasLabels ? ["label"] : (string[])[],
                "mean",
                "sd",
                "5%",
                "50%",
                "95%",
                .. fit.Posterior.Sampling is null ? [] : (string[])["ess", "R-hat"],
            ],
        ];
        void Add(VariableLayout variable, int atEachEnd)
        {
            int hidden = variable.Length - 2 * atEachEnd;
            for (int position = 0; position < variable.Length; position++)
            {
                if (position == atEachEnd && hidden > 1)
                {
                    rows.Add([$"... {Numbers.Count(hidden)} more"]);
                    position += hidden;
                }

                Summary row = fit.Posterior.Summaries[variable.Offset + position];
                rows.Add([
                    variable.ElementName(position),
                    .. hasLabels ? [fit.Catalogue.Label(variable, position)] : (string[])[],
                    .. Array.ConvertAll([row.Mean, row.Sd, row.Q5, row.Q50, row.Q95], value =>
                        Numbers.ToSpread(value, row.Sd)
                    ),
                    .. row.Mixing is { } mixing
                        ?
                        [
                            Numbers.Fixed(double.MinNumber(mixing.BulkEss, mixing.TailEss), 0),
                            Numbers.Fixed(mixing.Rhat, 3),
                        ]
                        : (string[])[],
                ]);
            }
        }

        foreach (VariableLayout variable in fit.Catalogue.Globals)
            Add(variable, variable.Length <= 2 * MostGlobalElements ? MostGlobalElements : 5);
        foreach (VariableLayout variable in withLocals ? fit.Catalogue.Locals : [])
            Add(variable, LocalElementsAtEachEnd);
        return rows;
    }

    public static string ToText(FitDocument fit)
    {
        // A label must not be able to send commands to a terminal.
        List<string[]> rows =
        [
            .. Abridged(fit, withLocals: true)
                .Select(row =>
                    row.Select(cell => Characters.Replacing(cell[..Math.Min(cell.Length, 40)], char.IsControl, ' '))
                        .ToArray()
                ),
        ];
        int[] widths = Loops.Integers(rows[0].Length, column =>
            (int)Loops.Max(rows.Count, row => rows[row].Length > 1 ? rows[row][column].Length : 0)
        );
        var text = new StringBuilder();
        foreach (string[] row in rows)
            text.Append(
                    string.Join(
                            "  ",
                            row.Select(
                                (cell, column) =>
                                    column <= (fit.Catalogue.HasLabels ? 1 : 0)
                                        ? cell.PadRight(widths[column])
                                        : cell.PadLeft(widths[column])
                            )
                        )
                        .TrimEnd()
                )
                .Append('\n');
        return text.ToString();
    }

    /// <summary>One line on the method and its diagnostics.</summary>
    public static string Diagnostics(FitDocument fit)
    {
        (ImportanceWeights weights, Posterior posterior) = (fit.Posterior.Weights, fit.Posterior);
        return posterior.Sampling is { } sampling
            ? $"8 chains of Hamiltonian Monte Carlo; {Numbers.Count(posterior.Draws.Count)} draws; {Numbers.Count(sampling.Divergences)} divergent"
            : $"{posterior.Options.Family.Name}, {Numbers.Count(posterior.Optimisation.Iterations)} iterations; ELBO {Numbers.Fixed(weights.Elbo, 2)} (se {Numbers.Fixed(weights.ElboError, 2)}); "
                + $"log evidence {Numbers.Fixed(weights.LogEvidence, 2)} ({(weights.AreReliable ? "" : "rough: ")}k-hat {Numbers.Fixed(weights.Khat, 2)})";
    }

    // A leading apostrophe keeps a spreadsheet from running a label as a formula.
    private static string Field(string text)
    {
        if (
            text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
            && !double.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out _)
        )
            text = "'" + text;
        return text.IndexOfAny([',', ';', '\t', '"', '\r', '\n']) >= 0
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }
}
