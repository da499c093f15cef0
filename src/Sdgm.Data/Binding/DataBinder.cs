using System.Globalization;
using Sdgm.Data.Labels;
using Sdgm.Data.Readers;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>
/// Matches files, columns and values to a model's declarations, and works out the sizes and codes that they leave
/// unsaid.
/// </summary>
internal sealed class DataBinder
{
    private readonly DataSet data;
    private readonly DataRequest request;
    private readonly Dictionary<string, VariableDeclaration> declarations;
    private readonly List<TableView> views = [];
    private readonly HashSet<string> usedLevels = [];
    private readonly LabelCoder coder;

    private DataBinder(DataRequest request, IEnumerable<VariableDeclaration> declared)
    {
        this.request = request;
        declarations = declared.ToDictionary(declaration => declaration.Name);
        data = new() { Codebook = request.CodesOfFit?.Copy() ?? new() };
        coder = new(request.Levels, data.Codebook, data.Notes, usedLevels);
    }

    public static DataSet Bind(DataRequest request, IEnumerable<VariableDeclaration> declarations) =>
        new DataBinder(request, declarations).Bind();

    private DataSet Bind()
    {
        request.Values.ForEach(value => RequireDeclared(value.Name));
        request.Recipes.ForEach(recipe => RequireDeclared(recipe.Name));
        foreach ((string name, DataValue value) in request.Values)
            data.Add(name, value);

        var wanted = new ReadRequest(SourceFinder.Wanted(request, declarations.Values), request.Sheet);
        foreach (string path in request.Files)
            ReadFile(path, wanted);

        List<Recipe> recipes = request.Recipes.FindAll(recipe => !recipe.IsInProgram || !data.Contains(recipe.Name));
        foreach (Recipe scalar in recipes.Where(IsDefault))
            data.Add(scalar.Name, DataValue.Scalar(NumberOf(scalar), "the program"));
        recipes.RemoveAll(recipe => IsDefault(recipe) || (recipe.IsInProgram && views is []));
        if (views.Count + recipes.Count > 0)
            BindTables(new SourceFinder(request, declarations, views).Find(recipes));
        TakeSizesOfValues();

        if (
            request.CodesOfFit is null
            && request.Levels.Keys.Except([.. usedLevels, .. request.LevelsInProgram]).FirstOrDefault() is { } unused
        )
            throw new DataException($"levels are given for '{unused}', which is no column that is read as labels");
        return data;
    }

    private static double NumberOf(Recipe scalar) =>
        double.TryParse(scalar.Text, CultureInfo.InvariantCulture, out double value)
            ? value
            : throw new DataException(
                $"the program gives '{scalar.Name}' the value '{scalar.Text}', which is no number"
            );

    private bool IsDefault(Recipe recipe) => recipe.IsInProgram && declarations[recipe.Name].Sizes is [];

    private void RequireDeclared(string name)
    {
        if (declarations.ContainsKey(name))
            return;
        string hint = Spelling.Hint(name, declarations.Keys);
        throw new DataException($"'{name}' is given a value, but the model does not declare it{hint}");
    }

    private void ReadFile(string path, ReadRequest wanted)
    {
        data.Sources.Add(path);
        IFileContent content = DataFormats.Read(path, wanted, request.Formats, data.Notes);
        if (content is Table table)
        {
            views.Add(new(table, request.DecimalMark, data.Notes));
            return;
        }

        foreach ((string name, DataValue value) in ((NamedValues)content).Values)
        {
            if (declarations.ContainsKey(name))
                data.Add(name, value);
            else
                data.UnusedNames.Add(name);
        }
    }

    private void BindTables(List<Source> sources)
    {
        TakeSizesOfValues();
        var indexes = new IndexColumns(sources, views, data, coder, request);
        foreach (Source source in sources)
            NoteColumnsOf(source, IndexColumns.IsIndex(source));
        foreach (TableView view in views)
            data.UnusedNames.AddRange(
                view.Table.All.Except([.. view.NumberColumns, .. view.LabelColumns]).Select(each => each.Header)
            );

        List<Link> links = indexes.FindLinks();
        foreach (var peers in views.Where(view => view.Height is not null).GroupBy(view => view.Height))
            Joins.Align([.. peers]);
        Joins.DropIncomplete(views, links, request.DropsMissing, data.Notes);
        indexes.ArrangeGroups(links);

        foreach (Source source in sources)
        {
            string origin = $"the rows of {source.View.Table.Path}";
            TakeSize(source.Declaration.Sizes[0], source.View.Rows.Length, origin);
        }

        foreach (Source matrix in sources.Where(source => source.IsMatrix))
            matrix.AddTo(data, coder);
        TakeSizesOfValues();
        foreach (Source column in indexes.AddCodes(declarations, links))
            column.AddTo(data, coder);
    }

    private void NoteColumnsOf(Source source, bool isIndex)
    {
        TableView view = source.View;
        foreach (ColumnUse use in source.Uses)
        {
            bool isLabel = isIndex || use.IsFactor || coder.HasLevelsFor(use.Name);
            (isLabel ? view.LabelColumns : view.NumberColumns).Add(view.Table.Columns[use.Name]);
        }
    }

    private void TakeSizesOfValues()
    {
        foreach ((string name, DataValue value) in data.Values.Where(pair => pair.Value.GivesSizes).ToList())
        {
            string?[] sizes = declarations[name].Sizes;
            for (int axis = 0; axis < sizes.Length && value.Shape.Length == sizes.Length; axis++)
                TakeSize(sizes[axis], value.Shape[axis], value.Origin);
        }
    }

    private void TakeSize(string? name, int size, string origin)
    {
        if (name is not null && declarations.ContainsKey(name))
            data.Add(name, DataValue.Scalar(size, origin));
    }
}
