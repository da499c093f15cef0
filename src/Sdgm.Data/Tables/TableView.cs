using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Tables;

internal sealed record ViewedColumn(TableView View, Column Column);

/// <summary>The rows of a table that are used, in the order in which they are, and the columns that are read.</summary>
internal sealed class TableView
{
    private static string NaNAdvice =>
        $", or give the gaps to a program that handles NaN with {OptionNames.Current.MissingAsNaN}";

    private readonly NoteList notes;

    public TableView(Table table, char? decimalMark, NoteList notes)
    {
        this.notes = notes;
        Table = table;
        Cells = new(table, decimalMark, NumberColumns, LabelColumns, notes);
        table.Notes.ForEach(notes.Add);
        Rows = OddRows.Without(table, notes);
        if (Rows.Length == 0)
            throw DataException.In(table.Path, "the table has no rows");
    }

    public Table Table { get; }

    public CellReader Cells { get; }

    public int[] Rows { get; set; }

    /// <summary>Those that are read, and may be read as numbers.</summary>
    public List<Column> NumberColumns { get; } = [];

    /// <summary>Those that are read as labels.</summary>
    public List<Column> LabelColumns { get; } = [];

    /// <summary>Those that are read as something that has no NaN, such as an int or a label.</summary>
    public List<Column> CompleteColumns { get; } = [];

    /// <summary>Whether missing values are left in the rows, to be read as NaN.</summary>
    public bool KeepsGaps { get; private set; }

    /// <summary>The size that its rows give, if that has a name.</summary>
    public string? Height { get; set; }

    /// <summary>A missing value is still there only if it is meant to be NaN.</summary>
    public double[] Numbers(Column column, string advice = "")
    {
        double[] numbers = new double[Rows.Length];
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = KeepsGaps && column.IsMissing(Rows[i]) ? double.NaN : Cells.Number(column, Rows[i], advice);
        return numbers;
    }

    public DataValue Value(double[] numbers, string origin, params int[] innerShape)
    {
        // The value outlives the table, and must not keep its cells in memory.
        int[] lines = LinesInUse();
        string unit = Table.HasLines ? "line" : "row";
        return new(numbers, [Rows.Length, .. innerShape], origin)
        {
            GivesSizes = true,
            PlaceOfRow = row => $"{unit} {lines[row]}",
        };
    }

    /// <summary>
    /// For each row, whether it lacks a value that is needed. Unless such rows may go, that is an error.
    /// </summary>
    public bool[] FindIncomplete(bool mayDrop, bool givesNaN)
    {
        KeepsGaps = givesNaN;
        Column[] used = [.. Table.All.Intersect(NumberColumns.Concat(LabelColumns))];
        bool[] isIncomplete = new bool[Rows.Length];
        HashSet<Column> explained = [];
        for (int i = 0; i < Rows.Length; i++)
        {
            foreach (Column column in used)
            {
                if (!column.IsMissing(Rows[i]))
                    continue;
                bool isNeeded = !givesNaN || CompleteColumns.Contains(column);
                if (isNeeded && !mayDrop)
                    throw MissingValue(column, Rows[i]);
                isIncomplete[i] |= isNeeded;
                if (!explained.Contains(column) && ExplainsGap(column, Rows[i]))
                    explained.Add(column);
            }
        }

        return isIncomplete;
    }

    private int[] LinesInUse() => Loops.Integers(Rows.Length, i => Table.Lines[Rows[i]]);

    private bool ExplainsGap(Column column, int row)
    {
        if (column.WhyMissing?.Invoke(row) is not { } cause)
            return false;
        string message = $"{Table.Place(row)}: '{column.Header}' counts as missing here, because {cause}.";
        NoteKind kind = column.Lookup is null ? NoteKind.Layout : NoteKind.Join;
        notes.Add(Table.NoteOn(kind, message, row) with { Column = column.Header });
        return true;
    }

    public DataException MissingValue(Column column, int row)
    {
        string reason = column.WhyMissing?.Invoke(row) is { } cause ? $", because {cause}" : "";
        if (KeepsGaps)
            reason += ", and an int or a label cannot be NaN";
        string otherWay = KeepsGaps || CompleteColumns.Contains(column) ? "" : NaNAdvice;
        return Cells.Fault(
            column,
            row,
            $"the value is missing{reason}; "
                + $"fill it in, or leave such rows out with {OptionNames.Current.DropMissing}{otherWay}"
        );
    }
}
