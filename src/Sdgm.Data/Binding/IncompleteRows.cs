using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>Deals with the rows that lack a value, in all the tables at once.</summary>
internal static class IncompleteRows
{
    /// <summary>
    /// Leaves out each incomplete row, with the rows beside it and those that belong to it as a group.
    /// </summary>
    public static void Drop(List<TableView> views, List<Link> links, DataRequest request, NoteList notes)
    {
        bool mayDrop = request.DropsMissing;
        Dictionary<TableView, bool[]> goes = views.ToDictionary(
            view => view,
            view => view.FindIncomplete(mayDrop, request.MissingAsNaN)
        );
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
            int[] all = view.Rows;
            int[] dropped = Array.ConvertAll(Loops.Where(all.Length, i => goes[view][i]), i => all[i]);
            view.Rows = Array.ConvertAll(Loops.Where(all.Length, i => !goes[view][i]), i => all[i]);
            if (view.Rows is [])
                throw DataException.In(view.Table.Path, "the table has no complete rows");
            if (dropped is [])
                continue;
            string message = $"Dropped {dropped.Length} of {all.Length} rows of {view.Table.Path} for missing values.";
            notes.Add(view.Table.NoteOn(NoteKind.DroppedRows, message, dropped));
        }
    }

    private static void Follow(Link link, bool[] groupGoes, bool[] rowGoes)
    {
        int first = Array.IndexOf(groupGoes, true);
        if (first < 0)
            return;

        (TableView view, Column index) = link.Index;
        if (link.Key is not { } key)
            throw new DataException(
                $"{link.Groups.Table.Place(link.Groups.Rows[first])}: dropping this row would shift the groups that "
                    + $"'{index.Header}' refers to; "
                    + $"give the table a column '{index.Header}' that says which group each row is"
            );

        var gone = new Levels([.. link.Groups.Rows.Where((_, i) => groupGoes[i]).Select(row => key[row].ToString())]);
        for (int i = 0; i < rowGoes.Length; i++)
            rowGoes[i] |= gone.Code(index[view.Rows[i]]) >= 0;
    }
}
