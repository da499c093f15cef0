using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>Shared columns that no two rows of the second table agree in.</summary>
/// <param name="Columns">One or more.</param>
/// <param name="Partners">
/// For each row in use of the first table, the place of its partner in the second's, or -1.
/// </param>
internal sealed record JoinKey(SharedColumn[] Columns, int[] Partners)
{
    public int Matched { get; } = Partners.Length - Partners.AsSpan().Count(-1);

    /// <summary>Null if two rows of the second table agree in these columns.</summary>
    public static JoinKey? Of(SharedColumn[] columns)
    {
        int[] own = columns[0].OwnCodes;
        int[] theirs = columns[0].TheirCodes;
        foreach (SharedColumn next in columns.Skip(1))
        {
            Dictionary<(int, int), int> pairs = [];
            int CodeOf(int first, int second)
            {
                if (first < 0 || second < 0)
                    return -1;
                pairs.TryAdd((first, second), pairs.Count);
                return pairs[(first, second)];
            }

            own = [.. own.Zip(next.OwnCodes, CodeOf)];
            theirs = [.. theirs.Zip(next.TheirCodes, CodeOf)];
        }

        // No code is as large as the number of rows in both tables.
        int[] places = Loops.Integers(own.Length + theirs.Length, _ => -1);
        for (int i = 0; i < theirs.Length; i++)
        {
            if (theirs[i] >= 0 && places[theirs[i]] >= 0)
                return null;
            if (theirs[i] >= 0)
                places[theirs[i]] = i;
        }

        return new(columns, Array.ConvertAll(own, code => code < 0 ? -1 : places[code]));
    }

    public override string ToString() => string.Join(" and ", Columns.Select(column => $"'{column.Header}'"));
}

/// <summary>Finds the key that joins two tables, among the columns that both have.</summary>
internal sealed class SharedColumns(TableView first, TableView second)
{
    // Past so many sets of columns, only all of them together are tried.
    private const int MaxSets = 200;

    // A column of row names or row numbers has no header, and identifies nothing.
    public SharedColumn[] All { get; } =
    [
        .. first
            .Table.All.Where(column => column.Header != "")
            .Join(
                second.Table.All,
                column => Table.Normalised(column.Header),
                column => Table.Normalised(column.Header),
                (own, theirs) => new SharedColumn(new(first, own), new(second, theirs))
            ),
    ];

    private string Both => $"{first.Table.Path} and {second.Table.Path}";

    public SharedColumn? Disagreeing(int[] partners) =>
        Array.Find(All, column => column.FirstDisagreement(partners) >= 0);

    /// <summary>
    /// A key that matches every row, and that no shared column gainsays, is taken at once. Otherwise a key with a
    /// column that the model groups by comes first, and then one that matches more rows. A tie is an error, and null
    /// means no key.
    /// </summary>
    public JoinKey? FindKey(Func<Column, bool> isGrouping, NoteList notes)
    {
        if (BestKey(isGrouping) is not { } key)
            return null;
        if (Array.Find(key.Columns, column => column.Respelling is not null) is { } respelt)
            Note(notes, respelt, $"{Both} were joined by the values of {key}, which takes {respelt.Respelling}.");
        if (Disagreeing(key.Partners) is { } other)
            Note(notes, other, $"{Both} were joined by {key}, though {other.DescribeDisagreement(key.Partners)}.");
        return key;
    }

    private void Note(NoteList notes, SharedColumn column, string message) =>
        notes.Add(second.Table.NoteOn(NoteKind.Join, message) with { Column = column.Header });

    private JoinKey? BestKey(Func<Column, bool> isGrouping)
    {
        List<JoinKey> keys = [];
        foreach (JoinKey key in SmallestKeys().Where(key => key.Matched > 0))
        {
            if (key.Matched == key.Partners.Length && Disagreeing(key.Partners) is null)
                return key;
            keys.Add(key);
        }

        List<JoinKey> grouping = keys.FindAll(key => key.Columns.Any(column => isGrouping(column.Own.Column)));
        List<JoinKey> ranked = [.. (grouping is [] ? keys : grouping).OrderByDescending(key => key.Matched)];
        if (ranked is not [var best, ..])
            return null;
        if (ranked.Find(key => key.Matched == best.Matched && !key.Partners.SequenceEqual(best.Partners)) is { } rival)
            throw new DataException(
                $"{Both} could be joined by {best} or by {rival}, which match different rows; "
                    + "in one table, rename the column that is no key"
            );
        return best;
    }

    /// <summary>The keys that need each of their columns, shortest first.</summary>
    private IEnumerable<JoinKey> SmallestKeys()
    {
        List<JoinKey> found = [];
        var sets = new Queue<SharedColumn[]>(All.Select(column => new[] { column }));
        for (int tried = 0; tried < All.Length + MaxSets && sets.TryDequeue(out SharedColumn[]? set); tried++)
        {
            if (found.Exists(key => key.Columns.All(set.Contains)))
                continue;
            if (JoinKey.Of(set) is { } key)
            {
                found.Add(key);
                yield return key;
                continue;
            }

            foreach (SharedColumn next in All[(Array.IndexOf(All, set[^1]) + 1)..].Take(MaxSets - sets.Count))
                sets.Enqueue([.. set, next]);
        }

        if (found is [] && All.Length > 1 && JoinKey.Of(All) is { } whole)
            yield return whole;
    }
}
