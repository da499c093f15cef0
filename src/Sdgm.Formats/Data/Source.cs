using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Where in a table a declared variable comes from.</summary>
/// <param name="Declaration">The variable.</param>
/// <param name="View">The table.</param>
/// <param name="Formula">Its recipe, or just its column's name.</param>
internal sealed record Source(VariableDeclaration Declaration, TableView View, Formula Formula)
{
    /// <summary>Only for a matrix.</summary>
    public Design? Design { get; init; }

    public bool IsInProgram { get; init; }

    /// <summary>Whether it is the response, and new data does not have it.</summary>
    public bool IsAbsent { get; init; }

    public string Name => Declaration.Name;

    /// <summary>Null if it is more than one column as it stands.</summary>
    public Column? Column =>
        Design is null && !IsAbsent && Formula.Right is ColumnName only ? View.Table.Columns[only.Name] : null;

    public IEnumerable<Expression> Variables => IsAbsent ? [] : Design?.Variables ?? [Formula.Right];

    public string Origin =>
        Column is null ? $"the formula for {Name}" : $"column '{Column.Header}' of {View.Table.Path}";

    /// <summary>Its labels. Those of <c>a:b</c> join the labels of two columns.</summary>
    public ViewedColumn Labels => field ??= new(View, Column ?? Crossed());

    private static IEnumerable<Expression> Parts(Expression grouping) =>
        grouping is Operation { Operator: ":" } both ? Parts(both.Left).Concat(Parts(both.Right)) : [grouping];

    private Column Crossed()
    {
        Column ColumnOf(Expression part) =>
            ((part as ColumnName)?.Name ?? PredictorReader.FactorColumn(part)) is { } name
                ? View.Table.Columns[name]
                : throw Formula.Fault(part, "a group is a column, or several joined by ':'");

        Column[] parts = [.. Parts(Formula.Right).Select(ColumnOf)];
        var crossed = new Column($"{Formula.Right}");
        for (int row = 0; row < View.Table.Lines.Count; row++)
        {
            // A colon in a label must not make two groups one.
            string LabelIn(Column part) =>
                parts.Length > 1 && part[row].Contains(':') ? $"({part[row]})" : $"{part[row]}";
            bool isMissing = Array.Exists(parts, part => part.IsMissing(row));
            crossed.Add(isMissing ? "" : string.Join(':', parts.Select(LabelIn)), wasQuoted: true);
        }

        return crossed;
    }
}
