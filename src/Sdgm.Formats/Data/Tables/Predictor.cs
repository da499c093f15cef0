namespace Sdgm.Formats;

/// <summary>A column of a design matrix, with its value in each row.</summary>
internal sealed record DesignColumn(string Label, Func<int, double> Value)
{
    public static DesignColumn Intercept { get; } = new("(Intercept)", _ => 1);

    public DesignColumn Times(DesignColumn other) =>
        ReferenceEquals(this, Intercept) ? other : new($"{Label}:{other.Label}", row => Value(row) * other.Value(row));
}

/// <summary>One part of a formula's term: a column of numbers, or of labels that become dummies.</summary>
internal sealed class Predictor
{
    private const string FactorOpening = "factor(";

    private readonly string name;
    private readonly double[] values;
    private readonly Levels? levels;

    public Predictor(TableView view, string part)
    {
        name = ColumnOf(part);
        Column column = view.Table.Columns[name];

        // One typing slip must not turn a column of numbers into dummies.
        bool isMarkedAsFactor = name != part;
        if (!isMarkedAsFactor && view.Rows.Any(row => view.Cells.TryNumber(column, row) is not null))
        {
            string advice = $", though others in the column are; if they are all labels, write factor({name})";
            values = view.Numbers(column, advice);
            return;
        }

        levels = new([new(view, column)]);
        values = [.. view.Rows.Select(row => (double)levels.Code(column[row]))];
    }

    public bool IsFactor => levels is not null;

    public static string ColumnOf(string part)
    {
        bool isMarkedAsFactor = part.StartsWith(FactorOpening, StringComparison.Ordinal) && part[^1] == ')';
        return isMarkedAsFactor ? part[FactorOpening.Length..^1].Trim() : part;
    }

    public IEnumerable<DesignColumn> Columns(bool dropsFirstLevel)
    {
        if (levels is null)
            return [new(name, row => values[row])];
        return levels.Labels.Select(Dummy).Skip(dropsFirstLevel ? 1 : 0);
    }

    private DesignColumn Dummy(string label, int code) => new($"{name}={label}", row => values[row] == code ? 1 : 0);
}
