using Sdgm.Data.Binding;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Formulas.Programs;

/// <summary>
/// What a formula's program needs of its table, checked before the program would fail on a line of its own.
/// </summary>
internal sealed class FormulaRules(Likelihood likelihood) : IDataRules
{
    // The priors are scaled by sums of squares, which overflow and underflow past these.
    private const double MaxMagnitude = 1e150;
    private const double MinRange = 1e-150;

    public void Check(IReadOnlyList<Source> sources, DataSet data, bool isPrediction)
    {
        if (sources.Count == 0 && !data.Contains("N"))
            throw new DataException(
                $"a formula needs a table, such as a CSV file; name one with {OptionNames.Current.Data}"
            );

        foreach (Source source in sources)
        {
            Refuse(
                source,
                data,
                double.IsInfinity,
                "is infinite, and a formula needs finite numbers; "
                    + $"mend it, or empty the cell and give {OptionNames.Current.DropMissing}"
            );
            Refuse(
                source,
                data,
                value => Math.Abs(value) > MaxMagnitude,
                "is too large to work with; rescale the column"
            );
        }

        Source? Given(string name) =>
            sources.FirstOrDefault(source => source.Name == name && source is not AbsentSource);
        if (Given("y") is not { } response)
            return;
        CheckSupport(response, data);
        if (likelihood.HasTrials && Given("trials") is { } trials)
            CheckFailures(trials, data);
        if (!isPrediction)
            CheckVariation(response, data);
    }

    private static bool IsCount(double value) => double.IsInteger(value) && value is >= 0 and <= int.MaxValue;

    private static void Refuse(Source source, DataSet data, Predicate<double> isWrong, string cause)
    {
        if (source.FindCell(data, isWrong) is not { } cell)
            return;

        // A value that arithmetic made wrong is not the cell's own.
        double value = Array.Find(data.Values[source.Name].Numbers, isWrong);
        CellReader cells = source.View.Cells;
        bool isOwn = source is ColumnSource || cells.TryNumber(cell.Column, cell.Row) == value;
        string subject = isOwn ? $"{cell.Column[cell.Row]}" : $"{Numbers.Exact(value)}, which is worked out from it,";
        throw cells.Fault(cell.Column, cell.Row, $"{subject} {cause}");
    }

    private static void CheckFailures(Source trials, DataSet data)
    {
        double[] successes = data.Values["y"].Numbers;
        double[] totals = data.Values["trials"].Numbers;
        if (Loops.Where(totals.Length, i => !IsCount(totals[i]) || totals[i] < successes[i]) is not [var first, ..])
            return;
        throw new DataException(
            $"{trials.View.Table.Place(trials.View.Rows[first])}: in cbind(yes, no), the count of no is "
                + $"{DataValue.Show(totals[first] - successes[first])}, and must be a whole number, zero or more"
        );
    }

    private void CheckSupport(Source response, DataSet data)
    {
        string rule = $"cannot be a {likelihood.Name} response, which is";
        if (likelihood.IsPositive)
            Refuse(response, data, value => value <= 0, $"{rule} above zero");
        if (likelihood.IsCount)
            Refuse(
                response,
                data,
                value => !IsCount(value),
                $"{rule} a whole number from 0 to {Numbers.Count(int.MaxValue)}"
            );
        if (likelihood.IsBinary)
            Refuse(
                response,
                data,
                value => value is not (0 or 1),
                $"{rule} 0 or 1; to read two other numbers as labels, list them with {OptionNames.Current.Levels}"
            );
    }

    private void CheckVariation(Source response, DataSet data)
    {
        double[] values = data.Values["y"].Numbers;
        double range = Loops.Max(values.Length, i => values[i]) - Loops.Min(values.Length, i => values[i]);
        if (range >= MinRange || likelihood.HasTrials)
            return;

        Table table = response.View.Table;
        string[] names = [.. response.Uses.Select(use => table.Columns[use.Name].Header).Distinct()];
        string subject = $"{table.Path}: the response{string.Concat(names.Select(name => $" '{name}'"))}";
        DataException Fault(string cause) =>
            new($"{subject} {cause}") { Path = table.Path, Column = names.FirstOrDefault() };
        if (range > 0)
            throw Fault("varies too little to work with; rescale it");

        string finding = values.Length == 1 ? "has only one row" : "is constant";
        bool hasOneCategory = likelihood.IsOrdinal && data.Values.GetValueOrDefault("C")?.Numbers is [1];
        if (likelihood.NeedsVariation || hasOneCategory)
            throw Fault($"{finding}, so there is no variation to model");
        string message = $"{subject} {finding}, so the priors decide much of the fit.";
        data.Report.Add(table.NoteOn(NoteKind.Design, message) with { Column = names.FirstOrDefault() });
    }
}
