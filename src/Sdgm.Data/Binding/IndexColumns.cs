using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>
/// Codes the columns that are declared <c>int&lt;lower=1, upper=J&gt;</c>, and joins them to their groups.
/// </summary>
internal sealed class IndexColumns(
    List<Source> sources,
    List<TableView> views,
    DataSet data,
    LabelCoder coder,
    DataRequest request
)
{
    private readonly Dictionary<string, Levels> levelsOfGroups = [];

    public static bool IsIndex(Source source) => CountOf(source.Declaration) is not null;

    /// <summary>The J of a declaration like <c>array[N] int&lt;lower=1, upper=J&gt;</c>.</summary>
    public static string? CountOf(VariableDeclaration declaration) =>
        declaration is { Sizes.Length: 1, IsInteger: true, Lower: "1", Upper: { } count } ? count : null;

    public List<Link> FindLinks()
    {
        List<Link> links = [];
        foreach (Source source in sources.Where(source => IsIndex(source) && source is not AbsentSource))
        {
            string count = CountOf(source.Declaration)!;
            foreach (TableView groups in views.Where(view => view.Height == count && view != source.View))
                links.Add(new(count, source.Labels, groups, GroupTables.KeyIn(groups, source.Labels, data.Report)));
        }

        links.ForEach(link => link.Groups.LabelColumns.AddRange(link.Key is null ? [] : [link.Key]));
        return links;
    }

    /// <summary>Puts each table of groups in the order of its labels.</summary>
    public void ArrangeGroups(List<Link> links)
    {
        foreach (Link link in links)
        {
            (string count, ViewedColumn index, TableView groups, Column? key) = link;
            if (key is null)
            {
                coder.Note(
                    NoteKind.Join,
                    index.Column.Header,
                    $"{groups.Table.Path} has no column that says which group each row is, "
                        + "so its rows were taken by position, "
                        + $"as groups 1, 2 and so on; a column '{index.Column.Header}' would join the tables."
                );
                continue;
            }

            var own = new ViewedColumn(groups, key);
            if (!levelsOfGroups.TryGetValue(count, out Levels? levels))
            {
                string[]? known = coder.Codebook.Find(count) ?? coder.Listed(count, index.Column.Header, key.Header);
                levels = new(
                    known ?? InOrderOfCategories(index, own) ?? coder.Sorted(index.Column.Header, Levels.In(own))
                );
                levelsOfGroups.Add(count, levels);
            }

            GroupTables.Arrange(own, levels);
            GroupTables.CheckOtherColumns(link, levels, data.Report);
        }
    }

    /// <summary>Returns the columns that are left to be read as they stand.</summary>
    public List<Source> AddCodes(IReadOnlyDictionary<string, VariableDeclaration> declarations, List<Link> links)
    {
        List<Source> plain = [];
        foreach (
            var group in sources
                .Where(source => !source.IsMatrix)
                .GroupBy(source => CountOf(source.Declaration))
                .ToList()
        )
        {
            Source[] columns = [.. group];
            bool isFree =
                group.Key is { } name && declarations.GetValueOrDefault(name)?.Sizes is [] && !data.Contains(name);
            if (group.Key is not { } count || LevelsFor(count, columns, isFree) is not { } levels)
            {
                plain.AddRange(columns);
                continue;
            }

            string list = links.Find(link => link.Count == count) is { } joined
                ? $"the groups in {joined.Groups.Table.Path}"
                : "the levels that are known";
            foreach (Source source in columns)
            {
                double[] codes =
                    source is AbsentSource
                        ? Loops.Numbers(source.View.Rows.Length, _ => 1)
                        : levels.Codes(source.Labels, 1, list);
                data.Add(source.Name, source.View.Value(codes, source.Origin));
            }

            if (isFree)
                data.Add(count, DataValue.Scalar(levels.Labels.Length, $"the labels in {columns[0].Origin}"));
            else if (data.Values.GetValueOrDefault(count)?.Numbers is [var given] && given != levels.Labels.Length)
                throw new DataException(
                    $"'{count}' is {DataValue.Show(given)}, but {levels.Labels.Length} levels are listed"
                );
            data.Labels[count] = levels.Labels;
            data.Codebook.Set(count, levels.Labels);
        }

        return plain;
    }

    /// <summary>The labels of a table's key, if it or the index has categories to order them by.</summary>
    private string[]? InOrderOfCategories(ViewedColumn index, ViewedColumn key)
    {
        var groups = new Levels([.. Levels.In(key)]);
        return coder.OwnLevels(index, key)?.Where(label => groups.Code(label) >= 0).ToArray();
    }

    /// <summary>
    /// Columns that share a count of levels share their codes. Null if they hold the codes themselves.
    /// </summary>
    private Levels? LevelsFor(string count, Source[] columns, bool isFree)
    {
        if (levelsOfGroups.TryGetValue(count, out Levels? joined))
            return joined;

        ViewedColumn[] present =
        [
            .. columns.Where(source => source is not AbsentSource).Select(source => source.Labels),
        ];
        string name = present.FirstOrDefault()?.Column.Header ?? count;
        if (coder.Codebook.Find(count) is { } ofFit)
        {
            var known = new Levels(ofFit);
            List<string> added = Levels.In(present).FindAll(label => known.Code(label) < 0);
            return added is [] || !request.OpenCounts.Contains(count)
                ? known
                : new([.. ofFit, .. coder.Sorted(name, added)]);
        }

        IEnumerable<string> names =
        [
            count,
            .. columns.Select(source => source.Name),
            .. present.Select(each => each.Column.Header),
        ];
        if (coder.Listed(names) is { } listed)
            return new(listed);

        // Where the count is given, categories that are numbers are the codes themselves, as in a column of any type.
        if (
            coder.OwnLevels(present) is { } own
            && (isFree || !Array.TrueForAll(own, label => CellReader.IsNumeral(label)))
        )
            return new(own);
        if (!isFree)
            return null;

        string[] labels = coder.Sorted(name, Levels.In(present));
        bool isReadAsNumber = Array.Exists(columns, source => source.Declaration.IsReadAsNumber);

        // The effects of a formula's groups are exchangeable, so their order is nothing to them.
        if (request.StepCounts.Contains(count))
            coder.Note(NoteKind.LevelOrder, name, LabelNotes.OfSteps(name, labels));
        else if (!request.OpenCounts.Contains(count))
            coder.Note(NoteKind.LevelOrder, name, LabelNotes.OfCoding(name, labels, isReadAsNumber));
        return new(labels);
    }
}
