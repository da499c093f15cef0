using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>A column that a source reads, and whether its recipe says that it holds labels.</summary>
internal sealed record ColumnUse(string Name, bool IsFactor = false)
{
    /// <summary>Whether it stands alone in a design matrix, where a column that has levels becomes dummies.</summary>
    public bool IsTerm { get; init; }
}

internal sealed record TableCell(Column Column, int Row);

/// <summary>Where in a table a declared variable comes from.</summary>
internal abstract class Source(VariableDeclaration declaration, TableView view)
{
    public VariableDeclaration Declaration { get; } = declaration;

    public TableView View { get; } = view;

    public string Name => Declaration.Name;

    public bool IsMatrix => Declaration.Sizes.Length == 2;

    public abstract IEnumerable<ColumnUse> Uses { get; }

    public virtual string Origin => $"the formula for {Name}";

    /// <summary>What it is as an index. Only a single column of values has labels.</summary>
    public virtual ViewedColumn Labels => throw new InvalidOperationException($"{Name} has no labels.");

    /// <summary>Ends the message for a cell that is not a number.</summary>
    public string AdviceForText { get; set; } = "";

    /// <summary>Reads the rows that are in use, and adds the variable.</summary>
    public abstract void AddTo(DataSet data, LabelCoder coder);

    /// <summary>
    /// Once it is added, the cell behind the first of its values that passes a test, if there is one.
    /// </summary>
    public TableCell? FindCell(DataSet data, Predicate<double> test)
    {
        double[] numbers = data.Values[Name].Numbers;
        int found = Array.FindIndex(numbers, test);
        if (found < 0 || !Uses.Any())
            return null;

        int row = View.Rows[found / (numbers.Length / View.Rows.Length)];
        Column[] columns = [.. Uses.Select(use => View.Table.Columns[use.Name])];
        bool IsCause(Column column) =>
            View.NumberColumns.Contains(column) && View.Cells.TryNumber(column, row) is { } number && test(number);
        return new(Array.Find(columns, IsCause) ?? columns[0], row);
    }
}

/// <summary>A response that new data does not have.</summary>
internal sealed class AbsentSource(VariableDeclaration declaration, TableView view) : Source(declaration, view)
{
    public override IEnumerable<ColumnUse> Uses => [];

    public override void AddTo(DataSet data, LabelCoder coder)
    {
        // One is a valid value of every response.
        data.Add(Name, View.Value(Loops.Numbers(View.Rows.Length, _ => 1), Origin));
        data.LacksResponse = true;
    }
}
