using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>Finds the table and the columns that each variable comes from.</summary>
internal sealed class SourceFinder(
    DataRequest request,
    IReadOnlyDictionary<string, VariableDeclaration> declarations,
    List<TableView> views,
    NoteList notes
)
{
    /// <summary>Every name that may be a column.</summary>
    public static string[] Wanted(DataRequest request, IEnumerable<VariableDeclaration> declarations)
    {
        HashSet<string> built = [.. request.Recipes.Select(recipe => recipe.Name)];
        IEnumerable<string> columns = declarations.Where(each => each.Sizes.Length == 1).Select(each => each.Name);
        return [.. columns.Except(built).Union(request.Recipes.SelectMany(request.Language.NamesIn))];
    }

    public List<Source> Find(List<Recipe> recipes)
    {
        string[] wanted = Wanted(request, declarations.Values);
        views.ForEach(view => view.Table.Match(wanted));
        Widen(recipes.FindAll(recipe => recipe.IsInProgram), wanted);

        List<Source> sources = [.. views.SelectMany(DeclaredColumns)];
        foreach (TableView view in views)
        {
            IEnumerable<Source> own = sources.Where(source => sources.Count(other => other.Name == source.Name) == 1);
            view.Height = own.FirstOrDefault(source => source.View == view)?.Declaration.Sizes[0];
        }

        // A column that two tables have belongs to the one with its height. In the other it is a key, or new data.
        bool IsOwn(Source source) => source.View.Height is null || source.View.Height == source.Declaration.Sizes[0];
        sources.RemoveAll(source =>
            !IsOwn(source) && sources.Exists(other => other.Name == source.Name && IsOwn(other))
        );

        // Those that name columns come first, and show where one that names none belongs.
        foreach (Recipe recipe in recipes.OrderBy(recipe => !request.Language.NamesIn(recipe).Any()))
            sources.Add(SourceOf(recipe));
        foreach (Source source in sources)
            source.View.Height ??= source.Declaration.Sizes[0];
        return sources;
    }

    /// <summary>
    /// If no one table has all the columns of a program's recipes, the longest looks them up in the others.
    /// </summary>
    private void Widen(List<Recipe> recipes, string[] wanted)
    {
        if (views.Count < 2 || recipes is [])
            return;

        string[] needed = [.. recipes.SelectMany(request.Language.NamesIn).Distinct()];
        IEnumerable<string> groupings = recipes
            .Where(recipe => IndexColumns.CountOf(declarations[recipe.Name]) is not null)
            .SelectMany(request.Language.NamesIn);
        TableView longest = views.MaxBy(view => view.Rows.Length)!;
        bool IsGrouping(Column column) =>
            groupings.Any(name => longest.Table.Columns.GetValueOrDefault(name) == column);
        foreach (TableView other in views.Where(view => view != longest).ToList())
        {
            IEnumerable<string> lacking = needed.Except(longest.Table.Columns.Keys);
            Column[] offered = [.. lacking.Select(other.Table.Columns.GetValueOrDefault).OfType<Column>().Distinct()];
            if (offered is [] || !Joins.LookUp(longest, other, offered, IsGrouping, notes))
                continue;
            longest.Table.Match(wanted);
            foreach (string name in needed)
                other.Table.Forget(name);
        }
    }

    private IEnumerable<Source> DeclaredColumns(TableView view) =>
        view
            .Table.Columns.Keys.Where(name => declarations.GetValueOrDefault(name)?.Sizes.Length == 1)
            .Where(name => !request.Recipes.Exists(recipe => recipe.Name == name))
            .Select(name => new ColumnSource(declarations[name], view, name));

    private Source SourceOf(Recipe recipe)
    {
        VariableDeclaration declaration = declarations[recipe.Name];
        bool isMatrix = declaration.Sizes.Length == 2;
        if (!isMatrix && !(recipe.IsInProgram && declaration.Sizes.Length == 1))
            throw new DataException($"'{recipe.Name}' is given a formula, but is not declared with rows and columns");

        IParsedRecipe parsed = request.Language.Parse(recipe, name =>
            views.Exists(view => view.Table.Columns.ContainsKey(name))
        );
        List<TableView> holders = views.FindAll(view => parsed.ColumnNames.All(view.Table.Columns.ContainsKey));
        bool isAbsent = holders is [] && recipe.IsResponse && request.CodesOfFit is not null;
        if (isAbsent)
            holders = [.. views];
        if (holders.Count > 1)
            holders = holders.FindAll(view => view.Height is { } height && height == declaration.Sizes[0]);
        if (holders is not [var view])
            throw NoTable(recipe, parsed);

        view.Height ??= declaration.Sizes[0];
        if (isAbsent)
            return new AbsentSource(declaration, view);

        IEnumerable<Column> declared = view
            .Table.Columns.Where(pair => declarations.ContainsKey(pair.Key))
            .Select(pair => pair.Value);
        string[] others =
        [
            .. view.Table.All.Except(declared).Select(column => column.Header).Where(header => header != ""),
        ];
        return parsed.In(view, declaration, others);
    }

    private DataException NoTable(Recipe recipe, IParsedRecipe parsed)
    {
        IEnumerable<string> known = views.SelectMany(view => view.Table.Columns.Keys);
        if (parsed.ColumnNames.Except(known).FirstOrDefault() is not { } absent)
            return new($"the formula for {recipe.Name} needs all its columns in exactly one table");

        IEnumerable<Table> tables = views.Select(view => view.Table);
        string hint = Table.SheetHint(absent, tables)
            ?? Spelling.Hint(absent, tables.SelectMany(table => table.Headers));
        return new($"the formula for {recipe.Name} uses '{absent}', which is no column of a table{hint}");
    }
}
