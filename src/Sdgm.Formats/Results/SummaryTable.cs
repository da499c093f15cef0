using System.Text;
using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>The summaries, abridged for people.</summary>
internal sealed class SummaryTable
{
    private const int MostWholeGlobal = 60;
    private const int GlobalElementsAtEachEnd = 5;
    private const int LocalElementsAtEachEnd = 2;
    private const int MostCellCharacters = 40;

    private readonly FitDocument fit;
    private readonly bool hasLabels;

    public SummaryTable(FitDocument fit, bool withLocals)
    {
        this.fit = fit;
        hasLabels = fit.Catalogue.HasLabels;
        AddHeader();
        foreach (VariableLayout variable in fit.Catalogue.Globals)
            Add(variable, variable.Length <= MostWholeGlobal ? MostWholeGlobal : GlobalElementsAtEachEnd);
        if (!withLocals)
            return;
        foreach (VariableLayout variable in fit.Catalogue.Locals)
            Add(variable, LocalElementsAtEachEnd);
    }

    /// <summary>The header, and then the rows. A row of one cell stands for those left out.</summary>
    public List<string[]> Rows { get; } = [];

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
        string method =
            $"{posterior.Options.Family.Name}, {Numbers.Count(posterior.Optimisation.Iterations)} iterations";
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
        List<string[]> rows = Rows.ConvertAll(row => Array.ConvertAll(row, ForTerminal));
        List<string[]> full = rows.FindAll(row => row.Length > 1);
        int[] widths = Loops.Integers(rows[0].Length, column =>
            Loops.Most(full.Count, row => full[row][column].Length)
        );
        string Padded(string cell, int column) =>
            IsText(column) ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]);
        var text = new StringBuilder();
        foreach (string[] row in rows)
            text.Append(string.Join("  ", row.Select(Padded)).TrimEnd()).Append('\n');
        return text.ToString();
    }

    // A label must not be able to send commands to a terminal.
    private static string ForTerminal(string cell) =>
        Characters.Replacing(cell[..Math.Min(cell.Length, MostCellCharacters)], char.IsControl, ' ');

    private void AddHeader()
    {
        List<string> cells = ["variable"];
        if (hasLabels)
            cells.Add("label");
        cells.AddRange(["mean", "sd", "5%", "50%", "95%"]);
        if (fit.Posterior.Sampling is not null)
            cells.AddRange(["ess", "R-hat"]);
        Rows.Add([.. cells]);
    }

    private void Add(VariableLayout variable, int atEachEnd)
    {
        int hidden = variable.Length - 2 * atEachEnd;
        for (int position = 0; position < variable.Length; position++)
        {
            if (position == atEachEnd && hidden > 1)
            {
                Rows.Add([$"... {Numbers.Count(hidden)} more"]);
                position += hidden;
            }

            AddElement(variable, position);
        }
    }

    private void AddElement(VariableLayout variable, int position)
    {
        Summary row = fit.SummaryOf(variable, position);
        List<string> cells = [variable.ElementName(position)];
        if (hasLabels)
            cells.Add(fit.Catalogue.Label(variable, position));
        double[] statistics = [row.Mean, row.Sd, row.Q5, row.Q50, row.Q95];
        foreach (double statistic in statistics)
            cells.Add(Numbers.ToSpread(statistic, row.Sd));
        if (row.Mixing is { } mixing)
            cells.AddRange([Numbers.Fixed(mixing.SmallerEss, 0), Numbers.Fixed(mixing.Rhat, 3)]);
        Rows.Add([.. cells]);
    }
}
