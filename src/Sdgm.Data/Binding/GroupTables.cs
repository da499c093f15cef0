using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>An index column, and the table that has a row for each of its levels.</summary>
/// <param name="Count">The J of its declaration.</param>
/// <param name="Index">The column.</param>
/// <param name="Groups">The table.</param>
/// <param name="Key">That table's column of the same labels, if it has one.</param>
internal sealed record Link(string Count, ViewedColumn Index, TableView Groups, Column? Key);

/// <summary>Lines a table of groups up with the index that refers to them.</summary>
internal static class GroupTables
{
    private static readonly string[] KeyEndings = ["", "_ID", "ID", "_NAME", "_CODE", "_KEY", "_NO"];

    /// <summary>
    /// The column that identifies a table's groups: by its name, or as the only one with the index's labels.
    /// </summary>
    public static Column? KeyIn(TableView groups, ViewedColumn index, NoteList notes)
    {
        if (Named(groups, index.Column) is { } named)
            return named;
        Column[] parts = [.. index.Column.Parts.Select(part => Named(groups, part)).OfType<Column>()];
        if (parts.Length > 0 && parts.Length == index.Column.Parts.Count)
            return Column.Crossed(index.Column.Header, parts);

        List<string> labels = Levels.In(index);
        List<Column> holders = [.. groups.Table.All.Except(groups.NumberColumns).Except(groups.LabelColumns)];
        holders.RemoveAll(column => !Identifies(new(groups, column), labels));
        Column? called = holders.Find(column => Table.Normalised(column.Header).Split('_')[^1] == "ID");
        if ((called ?? (holders is [var only] && only.Header != "" ? only : null)) is not { } key)
            return null;

        // A rank or a serial number has the labels 1, 2, 3 by chance.
        bool hasRival = holders.Exists(other =>
            other.Header != "" && !groups.Rows.All(row => LabelKey.Of(other[row]).SequenceEqual(LabelKey.Of(key[row])))
        );
        bool mayBeChance = called is null && labels.TrueForAll(label => CellReader.IsNumeral(label));
        string message =
            $"The groups of '{index.Column.Header}' were found in {groups.Table.Path} by its column '{key.Header}'; "
            + $"to use another, call that one '{index.Column.Header}'.";
        if (hasRival || mayBeChance)
            notes.Add(groups.Table.NoteOn(NoteKind.Join, message) with { Column = key.Header });
        return key;
    }

    /// <summary>Puts a table of groups in the order of some levels, which must be its own labels.</summary>
    public static void Arrange(ViewedColumn key, Levels levels)
    {
        TableView groups = key.View;
        int[] rows = Loops.Integers(levels.Labels.Length, _ => -1);
        foreach ((int row, double code) in groups.Rows.Zip(levels.Codes(key, 0, "the levels")))
        {
            if (rows[(int)code] >= 0)
                throw groups.Cells.Fault(
                    key.Column,
                    row,
                    $"'{key.Column[row]}' has an earlier row too, and a group has one"
                );
            rows[(int)code] = row;
        }

        if (Array.IndexOf(rows, -1) is >= 0 and var absent)
            throw new DataException($"{groups.Table.Path} has no row for '{levels.Labels[absent]}'");
        groups.Rows = rows;
    }

    /// <summary>
    /// Reports a column of both tables that is fixed within each group, as a key is, and disagrees between them. The
    /// table of groups must be in the order of the levels.
    /// </summary>
    public static void CheckOtherColumns(Link link, Levels levels, NoteList notes)
    {
        (TableView rows, Column index) = link.Index;
        int[]? partners = null;
        foreach (Column theirs in link.Groups.Table.All.Where(column => column != link.Key && column.Header != ""))
        {
            if (
                rows.Table.All.Find(column => Table.Normalised(column.Header) == Table.Normalised(theirs.Header))
                    is not { } own
                || own == index
            )
                continue;
            partners ??= Array.ConvertAll(rows.Rows, row => levels.Code(index[row]));
            var shared = new SharedColumn(new(rows, own), new(link.Groups, theirs));
            if (
                shared.FirstDisagreement(partners) < 0
                || partners.Zip(shared.OwnCodes).Distinct().Count() > partners.Distinct().Count()
            )
                continue;
            string message =
                $"{rows.Table.Path} and {link.Groups.Table.Path} were joined by '{index.Header}', "
                + $"though {shared.DescribeDisagreement(partners)}.";
            notes.Add(link.Groups.Table.NoteOn(NoteKind.Join, message) with { Column = theirs.Header });
        }
    }

    private static Column? Named(TableView groups, Column index)
    {
        string name = Table.Normalised(index.Header);
        IEnumerable<string> names = KeyEndings.Select(ending => name + ending);
        names = names.Concat(KeyEndings.Where(name.EndsWith).Select(ending => name[..^ending.Length]));
        Column? Called(string wanted) => groups.Table.All.Find(column => Table.Normalised(column.Header) == wanted);
        return names.Where(wanted => wanted != "").Select(Called).FirstOrDefault(column => column is not null);
    }

    private static bool Identifies(ViewedColumn key, List<string> labels)
    {
        var own = new Levels([.. Levels.In(key)]);
        return own.Labels.Length == key.View.Rows.Length && labels.TrueForAll(label => own.Code(label) >= 0);
    }
}
