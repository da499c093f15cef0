using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>Matches the rows of two tables by the columns that they share.</summary>
internal static class Joins
{
    /// <summary>
    /// Puts the rows of a table in the order of another that gives the same size, to stand beside it.
    /// </summary>
    public static void Align(TableView first, TableView second, NoteList notes)
    {
        string both = $"{first.Table.Path} and {second.Table.Path}";
        int height = first.Rows.Length;
        if (second.Rows.Length != height)
            throw new DataException(
                $"'{first.Height}' is given twice, with different values: as {height} by the rows of "
                    + $"{first.Table.Path}, "
                    + $"and as {second.Rows.Length} by the rows of {second.Table.Path}"
            );

        var shared = new SharedColumns(first, second);
        int[] sideBySide = Loops.Integers(height, i => i);
        if (shared.Disagreeing(sideBySide) is not { } disagreeing)
        {
            NoteRowNames(first, second, shared, notes);
            return;
        }

        JoinKey key = shared.FindKey(first.LabelColumns.Contains, notes)
            ?? throw new DataException(
                $"{both} cannot stand side by side, since {disagreeing.DescribeDisagreement(sideBySide)}, "
                    + "and the columns that "
                    + "they share match no row with just one other; give both a column that does, "
                    + $"or rename '{disagreeing.Header}' in one"
            );
        bool[] isTaken = new bool[height];
        for (int i = 0; i < height; i++)
        {
            int partner = key.Partners[i];
            if (partner < 0 || isTaken[partner])
                throw new DataException(
                    $"{both} cannot stand side by side, since {first.Table.Place(first.Rows[i])} has no row of its "
                        + "own in the other: "
                        + ValuesOf(key, first.Rows[i])
                );
            isTaken[partner] = true;
        }

        second.Rows = Array.ConvertAll(key.Partners, partner => second.Rows[partner]);
    }

    /// <summary>Gives a table some columns of another, in which each of its rows is looked up.</summary>
    /// <returns>False if the two share no column.</returns>
    public static bool LookUp(
        TableView rows,
        TableView other,
        Column[] wanted,
        Func<Column, bool> isGrouping,
        NoteList notes
    )
    {
        var shared = new SharedColumns(rows, other);
        if (shared.All is [])
            return false;

        string names = string.Join(", ", shared.All.Select(column => $"'{column.Header}'"));
        JoinKey key = shared.FindKey(isGrouping, notes)
            ?? throw new DataException(
                $"'{wanted[0].Header}' cannot be looked up in {other.Table.Path}, "
                    + $"since what it shares with {rows.Table.Path} ({names}) "
                    + "repeats there, or matches no row; it needs one row for each value of a key"
            );
        int[] found = Loops.Integers(rows.Table.Lines.Count, _ => -1);
        for (int i = 0; i < rows.Rows.Length; i++)
            found[rows.Rows[i]] = key.Partners[i] < 0 ? -1 : other.Rows[key.Partners[i]];
        foreach (Column column in wanted)
        {
            Column taken = column.Select(found, other.Cells);
            taken.WhyMissing = row =>
                found[row] < 0
                    ? $"{other.Table.Path} has no row where {ValuesOf(key, row)}"
                    : column.WhyMissing?.Invoke(found[row]);
            rows.Table.All.Add(taken);
        }

        return true;
    }

    private static string ValuesOf(JoinKey key, int row) =>
        string.Join(" and ", key.Columns.Select(column => $"'{column.Header}' is '{column.Own.Column[row]}'"));

    /// <summary>R and pandas keep a row's name when a table is sorted, but also number any new table afresh.</summary>
    private static void NoteRowNames(TableView first, TableView second, SharedColumns shared, NoteList notes)
    {
        if (first.Table.All[0].Header != "" || second.Table.All[0].Header != "")
            return;
        if (shared.All is not [] && JoinKey.Of(shared.All)?.Matched == first.Rows.Length)
            return;

        var names = new SharedColumn(new(first, first.Table.All[0]), new(second, second.Table.All[0]));
        string message =
            $"{first.Table.Path} and {second.Table.Path} were put side by side, "
            + "though the row names in their first columns "
            + "differ; to join them by those, give both columns one header.";
        if (!names.OwnCodes.SequenceEqual(names.TheirCodes))
            notes.Add(second.Table.NoteOn(NoteKind.Join, message));
    }
}
