using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>The rows of a table that have a value in every column used.</summary>
internal sealed class TableView
{
    public TableView(Table table, DataRequest request, List<string> notes)
    {
        (Table, Cells) = (table, new(table, request.DecimalMark));
        Column[] used = [.. table.Columns.Values];
        bool IsComplete(int row)
        {
            foreach (Column column in used)
            {
                if (!CellReader.IsMissing(column[row]))
                    continue;
                return request.DropsMissing
                    ? false
                    : throw Cells.Fault(
                        column,
                        row,
                        "the value is missing; fill it in, or leave such rows out with --drop-missing"
                    );
            }

            return true;
        }

        Rows = Loops.Where(table.Lines.Count, IsComplete);
        Lines = Loops.Integers(Rows.Length, i => table.Lines[Rows[i]]);
        if (Rows.Length == 0)
            throw new DataException($"{table.Path}: the table has no {(table.Lines.Count > 0 ? "complete " : "")}rows");
        if (Rows.Length < table.Lines.Count)
            notes.Add(
                $"Dropped {table.Lines.Count - Rows.Length} of {table.Lines.Count} rows of {table.Path} for missing values."
            );
        if (table.Headers.Length == 1 && table.InnerBlankLines > 0)
            notes.Add(
                $"Skipped {table.InnerBlankLines} blank lines in {table.Path}; if they are missing values, later rows have moved up."
            );
    }

    public Table Table { get; }

    public CellReader Cells { get; }

    public int[] Rows { get; }

    public int[] Lines { get; }

    public double[] Numbers(Column column, string advice = "") =>
        Loops.Numbers(Rows.Length, i => Cells.Number(column, Rows[i], advice));

    public DataValue Value(double[] numbers, string origin, params int[] innerShape) =>
        new(numbers, [Rows.Length, .. innerShape], origin) { GivesSizes = true, Lines = Lines };
}
