using System.Text;
using Sdgm.Data.Text;
using Sdgm.Output.Documents;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Tables;

/// <summary>The summaries, abridged for people.</summary>
internal sealed class SummaryTable
{
    private const int MaxWholeGlobal = 60;
    private const int GlobalElementsAtEachEnd = 5;
    private const int LocalElementsAtEachEnd = 2;
    private const int MaxCellCharacters = 48;

    private readonly bool hasLabels;
    private readonly bool hasChains;

    /// <summary>For a report, it leaves out the locals, and gives each mean's Monte Carlo error.</summary>
    public SummaryTable(FitDocument fit, bool isForReport)
    {
        List<TableSection> sections = SectionsOf(fit).FindAll(section => !section.IsLocal || !isForReport);
        hasLabels = sections.SelectMany(section => section.Variables).Any(fit.Catalogue.Labels.Has);
        hasChains = fit.Posterior.Sampling is not null;
        AddHeader(isForReport ? ["MC error"] : []);
        foreach (TableSection section in sections)
        {
            if (section.Heading != "")
                Rows.Add([section.Heading]);
            foreach (VariableLayout variable in section.Variables)
                Add(fit, variable, section.IsLocal, isForReport);
        }
    }

    public SummaryTable(IReadOnlyList<StoredSummary> summaries)
    {
        hasLabels = summaries.Any(row => row.Label != "");
        hasChains = summaries.Any(row => row.Summary.Mixing is not null);
        AddHeader([]);
        foreach (var variable in summaries.GroupBy(row => TupleNames.Whole(row.Name)))
        {
            StoredSummary[] rows = [.. variable];
            AddAbridged(rows.Length, GlobalElementsAtEachEnd, position => AddRow(rows[position], []));
        }
    }

    /// <summary>The header, and then the rows. A row of one cell is a heading, or stands for those left out.</summary>
    public List<string[]> Rows { get; } = [];

    public static List<TableSection> SectionsOf(FitDocument fit) =>
        fit.Formula is null
            ? [new("", [.. fit.Catalogue.Globals]), new("", [.. fit.Catalogue.Locals], IsLocal: true)]
            : FormulaSections.Of(fit.Catalogue);

    /// <summary>One line on the method and its diagnostics.</summary>
    public static string Diagnostics(Posterior posterior)
    {
        if (posterior.Sampling is { } sampling)
        {
            string draws = $"{Numbers.Count(posterior.Draws.Count)} draws";
            string divergent = $"{Numbers.Count(sampling.Divergences)} divergent";
            return $"{Lanes.Count} chains of Hamiltonian Monte Carlo; {draws}; {divergent}";
        }

        ImportanceWeights weights = posterior.Weights;
        string method = $"{posterior.Settings.Family}, {Numbers.Count(posterior.Optimisation.Iterations)} iterations";
        string elbo = $"ELBO {Numbers.Fixed(weights.Elbo, 2)} (se {Numbers.Fixed(weights.ElboError, 2)})";
        string caution = weights.AreReliable ? "" : "rough: ";
        string khat = $"{caution}k-hat {Numbers.Fixed(weights.Khat, 2)}";
        string origin = posterior.IsExact ? "Exact draws by Hamiltonian Monte Carlo, after " : "";
        return $"{origin}{method}; {elbo}; log evidence {Numbers.Fixed(weights.LogEvidence, 2)} ({khat})";
    }

    /// <summary>Whether a column holds names or labels, and not numbers.</summary>
    public bool IsText(int column) => column == 0 || (hasLabels && column == 1);

    public string ToText()
    {
        List<string[]> rows = Rows.ConvertAll(row => row.Length == 1 ? row : Array.ConvertAll(row, ForTerminal));
        List<string[]> full = rows.FindAll(row => row.Length > 1);
        int[] widths = Loops.Integers(rows[0].Length, column =>
            Loops.MaxCount(full.Count, row => full[row][column].Length)
        );
        string Padded(string cell, int column) =>
            IsText(column) ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);

        var text = new StringBuilder();
        foreach (string[] row in rows)
        {
            text.Append(row is [[.., ':']] ? "\n" : "");
            text.Append(string.Join("  ", row.Select(Padded)).TrimEnd()).Append('\n');
        }

        return text.ToString();
    }

    // A label must not be able to send commands to a terminal.
    private static string ForTerminal(string cell) =>
        Characters.Replacing(cell[..Math.Min(cell.Length, MaxCellCharacters)], char.IsControl, ' ');

    private static string ErrorOfMean(Posterior posterior, int output)
    {
        Summary row = posterior.Summaries[output];
        Mixing? mixing = row.Mixing
            ?? (posterior.IsExact ? Summary.Of(posterior.Draws[output], new(Lanes.Count)).Mixing : null);
        double error = row.Sd / Math.Sqrt(mixing?.BulkEss ?? posterior.Draws.Count);
        return row.IsConstant || double.IsNaN(error) ? "" : Numbers.ToDigitsOfSd(error, row.Sd);
    }

    private void AddHeader(string[] more)
    {
        List<string> cells = ["variable"];
        if (hasLabels)
            cells.Add("label");
        cells.AddRange(["mean", "sd", "5%", "50%", "95%", .. more]);
        if (hasChains)
            cells.AddRange(["ess", "R-hat"]);
        Rows.Add([.. cells]);
    }

    private void Add(FitDocument fit, VariableLayout variable, bool isLocal, bool withErrors)
    {
        bool isOfFormula = fit.Formula is not null;
        int ofGlobal = variable.Length <= MaxWholeGlobal || isOfFormula ? MaxWholeGlobal : GlobalElementsAtEachEnd;
        AddAbridged(variable.Length, isLocal ? LocalElementsAtEachEnd : ofGlobal, position =>
        {
            if (isOfFormula && FormulaSections.IsRepeat(variable, position))
                return;
            var row = new StoredSummary(
                variable.ElementName(position),
                fit.Catalogue.Labels.Of(variable, position),
                fit.SummaryOf(variable, position)
            );
            AddRow(row, withErrors ? [ErrorOfMean(fit.Posterior, variable.Offset + position)] : []);
        });
    }

    private void AddAbridged(int count, int atEachEnd, Action<int> add)
    {
        int hidden = count - 2 * atEachEnd;
        for (int position = 0; position < count; position++)
        {
            if (position == atEachEnd && hidden > 1)
            {
                Rows.Add([$"... {Numbers.Count(hidden)} more"]);
                position += hidden;
            }

            add(position);
        }
    }

    private void AddRow(StoredSummary element, string[] more)
    {
        Summary row = element.Summary;
        List<string> cells = [element.Name];
        if (hasLabels)
            cells.Add(element.Label);

        // A constant has no sd to round to, and nothing to diagnose.
        bool isConstant = row.IsConstant && double.IsFinite(row.Mean);
        double[] statistics = [row.Mean, row.Sd, row.Q5, row.Q50, row.Q95];
        foreach (double statistic in statistics)
            cells.Add(Numbers.ToDigitsOfSd(statistic, isConstant ? 0 : row.Sd));
        cells.AddRange(more);
        if (row.Mixing is { } mixing)
            cells.AddRange(
                isConstant ? ["", ""] : [Numbers.Fixed(mixing.SmallerEss, 0), Numbers.Fixed(mixing.Rhat, 3)]
            );
        Rows.Add([.. cells]);
    }
}
