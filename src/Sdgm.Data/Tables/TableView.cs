using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Tables;

internal sealed record ViewedColumn(TableView View, Column Column);

/// <summary>The rows of a table that are used, in the order in which they are, and the columns that are read.</summary>
internal sealed class TableView
{
    public TableView(Table table, char? decimalMark, List<string> notes)
    {
        Table = table;
        Cells = new(table, decimalMark, NumberColumns, LabelColumns, notes);
        notes.AddRange(table.Notes);
        Rows = OddRows.Without(table, notes);
        if (Rows.Length == 0)
            throw new DataException($"{table.Path}: the table has no rows");
    }

    public Table Table { get; }

    public CellReader Cells { get; }

    public int[] Rows { get; set; }

    public int[] Lines => Loops.Integers(Rows.Length, i => Table.Lines[Rows[i]]);

    /// <summary>Those that are read, and may be read as numbers.</summary>
    public List<Column> NumberColumns { get; } = [];

    /// <summary>Those that are read as labels.</summary>
    public List<Column> LabelColumns { get; } = [];

    /// <summary>The size that its rows give, if that has a name.</summary>
    public string? Height { get; set; }

    public double[] Numbers(Column column, string advice = "") =>
        Loops.Numbers(Rows.Length, i => Cells.Number(column, Rows[i], advice));

    public DataValue Value(double[] numbers, string origin, params int[] innerShape) =>
        new(numbers, [Rows.Length, .. innerShape], origin) { GivesSizes = true, Lines = Lines };

    /// <summary>
    /// For each row, whether a column that is read has no value there. Unless such may go, that is an error.
    /// </summary>
    public bool[] FindIncomplete(bool mayDrop)
    {
        Column[] used = [.. Table.All.Intersect(NumberColumns.Concat(LabelColumns))];
        bool[] isIncomplete = new bool[Rows.Length];
        for (int i = 0; i < Rows.Length; i++)
        {
            foreach (Column column in used)
            {
                if (!column.IsMissing(Rows[i]))
                    continue;
                const string Cause = "the value is missing; fill it in, or leave such rows out with --drop-missing";
                isIncomplete[i] = mayDrop ? true : throw Cells.Fault(column, Rows[i], Cause);
            }
        }

        return isIncomplete;
    }
}
