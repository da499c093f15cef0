using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>The rows of a table that have a value in every column used.</summary>
internal sealed class TableView
{
    public TableView(Table table, DataRequest request, List<string> notes)
    {
        Table = table;
        Cells = new(table, request.DecimalMark);
        int allRows = table.Lines.Count;
        Rows = Loops.Where(allRows, row => IsComplete(row, request.DropsMissing));
        Lines = Loops.Integers(Rows.Length, i => table.Lines[Rows[i]]);
        if (Rows.Length == 0)
            throw new DataException($"{table.Path}: the table has no {(allRows > 0 ? "complete rows" : "rows")}");
        if (Rows.Length < allRows)
            notes.Add($"Dropped {allRows - Rows.Length} of {allRows} rows of {table.Path} for missing values.");
        notes.AddRange(table.Notes);
    }

    public Table Table { get; }

    public CellReader Cells { get; }

    public int[] Rows { get; }

    public int[] Lines { get; }

    public double[] Numbers(Column column, string advice = "") =>
        Loops.Numbers(Rows.Length, i => Cells.Number(column, Rows[i], advice));

    public DataValue Value(double[] numbers, string origin, params int[] innerShape) =>
        new(numbers, [Rows.Length, .. innerShape], origin) { GivesSizes = true, Lines = Lines };

    private bool IsComplete(int row, bool dropsMissing)
    {
        foreach (Column column in Table.Kept)
        {
            if (!CellReader.IsMissing(column[row]))
                continue;
            if (dropsMissing)
                return false;
            throw Cells.Fault(
                column,
                row,
                "the value is missing; fill it in, or leave such rows out with --drop-missing"
            );
        }

        return true;
    }
}
