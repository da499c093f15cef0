using System.Text.RegularExpressions;
using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Formulas.Syntax;
using Sdgm.Formulas.Terms;

namespace Sdgm.Formulas.Sources;

/// <summary>A column of a design matrix, with its value in each row.</summary>
internal sealed record DesignColumn(string Label, Func<int, double> Value)
{
    public static DesignColumn Intercept { get; } = new("(Intercept)", _ => 1);

    public DesignColumn Times(DesignColumn other) =>
        ReferenceEquals(this, Intercept) ? other : new($"{Label}:{other.Label}", row => Value(row) * other.Value(row));
}

/// <summary>One variable of a formula: numbers, or the codes of levels that become dummies.</summary>
internal sealed record Predictor(string Name, double[] Values, string[]? Levels = null)
{
    /// <summary>What stands between the name and a level in a dummy's label.</summary>
    public string Joint { get; init; } = "";

    public IEnumerable<DesignColumn> Columns(bool dropsFirstLevel)
    {
        if (Levels is null)
            return [new(Name, row => Values[row])];
        return Levels.Select(Dummy).Skip(dropsFirstLevel ? 1 : 0);
    }

    private DesignColumn Dummy(string label, int code) =>
        new($"{Name}{Joint}{label}", row =>
            double.IsNaN(Values[row]) ? double.NaN : Convert.ToDouble(Values[row] == code)
        );
}

/// <summary>Decides what each variable of a formula is, and reads it.</summary>
/// <param name="formula">For messages.</param>
/// <param name="view">The rows.</param>
/// <param name="coder">Codes the labels.</param>
/// <param name="followsR">Whether truth values are factors, and levels and labels are as in R.</param>
internal sealed partial class PredictorReader(Formula formula, TableView view, LabelCoder coder, bool followsR)
{
    private static readonly string[] TruthLevels = ["FALSE", "TRUE"];

    public Predictor Read(Expression variable)
    {
        if (variable.FactorColumn is { } marked)
            return Factor(followsR ? $"{variable}" : marked, marked);

        var evaluator = new Evaluator(formula, view, coder.Codebook);
        if (variable is not ColumnName { Name: var name })
            return new(
                $"{variable}",
                evaluator.Numbers(variable),
                Arithmetic.IsComparison(variable) ? TruthLevels : null
            );

        string shown = followsR ? $"{variable}" : name;
        Column column = view.Table.Columns[name];
        if (coder.HasLevelsFor(name, column))
            return Factor(shown, name);
        if (followsR && view.Rows.All(row => column.IsMissing(row) || CellReader.IsTrueOrFalse(column[row])))
            return new(shown, view.Numbers(column), TruthLevels);

        // One typing slip must not turn a column of numbers into dummies.
        bool IsNumber(int row) =>
            followsR ? CellReader.IsNumeral(column[row]) : view.Cells.TryNumber(column, row) is not null;
        if (!column.HoldsLabels && view.Rows.Any(IsNumber))
            return new(
                shown,
                view.Numbers(
                    column,
                    $", though others in the column are; if they are all labels, write factor({variable})"
                )
            );

        Predictor factor = Factor(shown, name);
        if (factor.Levels!.All(level => QuantityOrDate().IsMatch(level)))
            coder.Note(
                NoteKind.DoubtfulLabels,
                column.Header,
                $"The column '{column.Header}' holds values such as '{factor.Levels![0]}', "
                    + $"which are {(column.HoldsLabels ? "stored as labels" : "not plain numbers")}, so each "
                    + "gets a dummy. For a slope, leave only the numbers; to say that dummies are meant, "
                    + $"write factor({variable})."
            );
        return factor;
    }

    [GeneratedRegex(@"^[-+<>]?\p{Sc}?\s*-?[0-9][-0-9.,:/ ]*\s*(\p{Sc}|%|°?\p{L}{1,6}(/\p{L}{1,3})?)?$")]
    private static partial Regex QuantityOrDate();

    private Predictor Factor(string shown, string name)
    {
        (string[] levels, double[] codes) = coder.Factor(name, new(view, view.Table.Columns[name]), followsR);
        if (followsR && levels is [var only])
            throw view.Table.Fault(
                view.Table.Columns[name],
                $"'{name}' is constant, at '{only}', so it has no effect to estimate"
            );
        return new(shown, codes, levels) { Joint = followsR ? "" : "=" };
    }
}
