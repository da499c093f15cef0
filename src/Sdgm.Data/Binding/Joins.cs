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

/// <summary>Lines several tables up: rows beside rows, and groups with the rows that refer to them.</summary>
internal static class Joins
{
    private static readonly string[] KeyEndings = ["", "_ID", "ID", "_NAME", "_CODE", "_KEY", "_NO"];

    /// <summary>
    /// The column that identifies a table's groups: by its name, or as the only one with the index's labels.
    /// </summary>
    public static Column? KeyIn(TableView groups, ViewedColumn index)
    {
        string name = Table.Normalised(index.Column.Header);
        IEnumerable<string> names = KeyEndings.Select(ending => name + ending);
        names = names.Concat(KeyEndings.Where(name.EndsWith).Select(ending => name[..^ending.Length]));
        List<Column> unread = [.. groups.Table.All.Except(groups.NumberColumns).Except(groups.LabelColumns)];
        Column? Named(string wanted) => groups.Table.All.Find(column => Table.Normalised(column.Header) == wanted);
        if (names.Select(Named).FirstOrDefault(column => column is not null) is { } named)
            return named;

        List<string> labels = Levels.In(index);
        List<Column> holders = unread.FindAll(column => Identifies(new(groups, column), labels));
        Column? called = holders.Find(column => Table.Normalised(column.Header).Split('_')[^1] == "ID");
        return called ?? (holders is [var only] && only.Header != "" ? only : null);
    }

    /// <summary>
    /// Puts the rows of tables of one height in the first one's order, if they share a column of identifiers.
    /// </summary>
    public static void Align(List<TableView> peers)
    {
        foreach (TableView other in peers.Skip(1))
        {
            foreach ((ViewedColumn own, ViewedColumn theirs) in Shared(peers[0], other))
            {
                List<string> labels = Levels.In(own);
                if (
                    labels.Count != own.View.Rows.Length
                    || labels.Count != other.Rows.Length
                    || !Identifies(theirs, labels)
                )
                    continue;
                other.Rows = RowsFor(own, theirs);
                break;
            }
        }
    }

    /// <summary>
    /// Gives a table the wanted columns of another, each row looked up by a column that the two share.
    /// </summary>
    public static bool LookUp(TableView rows, TableView other, IEnumerable<string> wanted)
    {
        var keys = Shared(rows, other).Where(pair => Levels.In(pair.Theirs).Count == other.Rows.Length).ToList();
        (ViewedColumn, ViewedColumn)[] covering = [.. keys.Where(pair => Identifies(pair.Theirs, Levels.In(pair.Own)))];
        if (keys is [])
            return false;

        (ViewedColumn own, ViewedColumn theirs) = covering is [var first, ..] ? first : keys[0];
        int[] found = Loops.Integers(rows.Table.Lines.Count, _ => -1);
        foreach ((int row, int partner) in rows.Rows.Zip(RowsFor(own, theirs)))
            found[row] = partner;
        foreach (string name in wanted.Where(name => !rows.Table.Columns.ContainsKey(name)))
        {
            if (!other.Table.Columns.TryGetValue(name, out Column? column))
                continue;

            // The two tables may have different decimal marks.
            bool isNumeric = other.Rows.Any(row =>
                column[row].ContainsAny('.', ',') && CellReader.IsNumeral(column[row])
            );
            if (isNumeric && rows.Table.UsualDecimalMark != other.Table.UsualDecimalMark)
                throw new DataException(
                    $"{rows.Table.Path} and {other.Table.Path} must be saved in one style to be joined"
                );
            rows.Table.All.Add(column.Select(found));
        }

        return true;
    }

    /// <summary>
    /// Leaves out each incomplete row, with the rows beside it and those that belong to it as a group.
    /// </summary>
    public static void DropIncomplete(List<TableView> views, List<Link> links, bool mayDrop, List<string> notes)
    {
        Dictionary<TableView, bool[]> goes = views.ToDictionary(view => view, view => view.FindIncomplete(mayDrop));
        for (int round = 0; mayDrop && round < views.Count; round++)
        {
            foreach (Link link in links)
                Follow(link, goes[link.Groups], goes[link.Index.View]);
            foreach (TableView view in views.Where(view => view.Height is not null))
            {
                foreach (
                    TableView peer in views.Where(peer =>
                        peer.Height == view.Height && peer.Rows.Length == view.Rows.Length
                    )
                )
                    goes[view] = [.. goes[view].Zip(goes[peer], (own, theirs) => own || theirs)];
            }
        }

        foreach (TableView view in views)
        {
            int all = view.Rows.Length;
            view.Rows = Array.ConvertAll(Loops.Where(all, i => !goes[view][i]), i => view.Rows[i]);
            if (view.Rows is [])
                throw new DataException($"{view.Table.Path}: the table has no complete rows");
            if (view.Rows.Length < all)
                notes.Add($"Dropped {all - view.Rows.Length} of {all} rows of {view.Table.Path} for missing values.");
        }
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

    private static void Follow(Link link, bool[] groupGoes, bool[] rowGoes)
    {
        int first = Array.IndexOf(groupGoes, true);
        if (first < 0)
            return;

        (TableView view, Column index) = link.Index;
        if (link.Key is not { } key)
            throw new DataException(
                $"{link.Groups.Table.Path}:{link.Groups.Lines[first]}: dropping this row would shift the groups that "
                    + $"'{index.Header}' refers to; "
                    + $"give the table a column '{index.Header}' that says which group each row is"
            );

        var gone = new Levels([.. link.Groups.Rows.Where((_, i) => groupGoes[i]).Select(row => key[row].ToString())]);
        for (int i = 0; i < rowGoes.Length; i++)
            rowGoes[i] |= gone.Code(index[view.Rows[i]]) >= 0;
    }

    // A column of row names or row numbers has no header, and identifies nothing.
    private static IEnumerable<(ViewedColumn Own, ViewedColumn Theirs)> Shared(TableView first, TableView second) =>
        first
            .Table.All.Where(column => column.Header != "")
            .Join(
                second.Table.All,
                column => Table.Normalised(column.Header),
                column => Table.Normalised(column.Header),
                (own, theirs) => (new ViewedColumn(first, own), new ViewedColumn(second, theirs))
            );

    private static bool Identifies(ViewedColumn key, List<string> labels)
    {
        var own = new Levels([.. Levels.In(key)]);
        return own.Labels.Length == key.View.Rows.Length && labels.TrueForAll(label => own.Code(label) >= 0);
    }

    /// <summary>For each row of one column, the row of another with its label, or -1.</summary>
    private static int[] RowsFor(ViewedColumn own, ViewedColumn key)
    {
        var levels = new Levels([.. Levels.In(key)]);
        return Array.ConvertAll(own.View.Rows, row =>
            levels.Code(own.Column[row]) is >= 0 and var code ? key.View.Rows[code] : -1
        );
    }
}
