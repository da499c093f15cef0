using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>
/// Matches files, columns and values to a model's declarations, and works out the sizes and codes that they leave
/// unsaid.
/// </summary>
internal sealed class DataBinder
{
    private const string RecodingAdvice =
        "; labels are recoded only for a declaration like int<lower=1, upper=J>, where J is not given";

    private readonly DataSet data = new();
    private readonly DataRequest request;
    private readonly Dictionary<string, VariableDeclaration> declarations;

    // A table's columns can be read only once all sizes are known.
    private readonly List<TableView> views = [];

    private DataBinder(DataRequest request, IEnumerable<VariableDeclaration> declared)
    {
        this.request = request;
        declarations = declared.ToDictionary(declaration => declaration.Name);
    }

    public static DataSet Bind(DataRequest request, IEnumerable<VariableDeclaration> declarations) =>
        new DataBinder(request, declarations).Bind();

    private DataSet Bind()
    {
        request.Values.ForEach(value => RequireDeclared(value.Name));
        request.Matrices.ForEach(matrix => RequireDeclared(matrix.Name));
        foreach ((string name, DataValue value) in request.Values)
            data.Add(name, value);

        List<Formula> formulas = request.Matrices.ConvertAll(matrix => new Formula(matrix.Name, matrix.Formula));
        IEnumerable<string> predictors = formulas.SelectMany(formula => formula.ColumnNames);
        string[] wanted = [.. declarations.Keys.Where(MayBeColumn).Union(predictors)];
        foreach (string path in request.Files)
            ReadFile(path, wanted);
        formulas.ForEach(AddMatrix);

        List<BoundColumn> columns = [.. views.SelectMany(DeclaredColumns)];
        foreach ((VariableDeclaration declaration, TableView view, _) in columns)
            TakeSizes(declaration, [view.Rows.Length], $"the rows of {view.Table.Path}");
        foreach (string name in data.Values.Keys.Where(name => data.Values[name].GivesSizes).ToList())
            TakeSizes(declarations[name], data.Values[name].Shape, data.Values[name].Origin);
        foreach (var group in columns.GroupBy(column => UnsaidLevelCount(column.Declaration)).ToList())
        {
            if (group.Key is { } levelCount)
                AddLabels(levelCount, [.. group]);
            else
                group.ToList().ForEach(AddNumbers);
        }

        return data;
    }

    private void RequireDeclared(string name)
    {
        if (declarations.ContainsKey(name))
            return;
        string hint = Spelling.Hint(name, declarations.Keys);
        throw new DataException($"'{name}' is given a value, but the model does not declare it{hint}");
    }

    private bool MayBeColumn(string name) => declarations.GetValueOrDefault(name)?.Sizes.Length == 1;

    private IEnumerable<BoundColumn> DeclaredColumns(TableView view)
    {
        IReadOnlyDictionary<string, Column> columns = view.Table.Columns;
        return columns.Keys.Where(MayBeColumn).Select(name => new BoundColumn(declarations[name], view, columns[name]));
    }

    private void ReadFile(string path, string[] wanted)
    {
        var file = new DataFile(path);
        data.Sources.Add(path);
        IFileContent content = request.Formats.First(format => format.Recognises(file)).Read(file, wanted);
        if (content is Table table)
        {
            data.UnusedNames.AddRange(table.Headers.Except(table.Kept.Select(column => column.Header)));
            views.Add(new(table, request, data.Notes));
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

    private void AddMatrix(Formula formula)
    {
        if (declarations[formula.Name].Sizes is not [var height, var width])
            throw new DataException($"'{formula.Name}' is given a formula, but is not declared with rows and columns");
        (DataValue matrix, string[] labels) = formula.Build(TableFor(formula, height));
        data.Add(formula.Name, matrix);
        if (width is null)
            return;

        // Two matrices of one width may mean different things by it, and then neither's labels are safe.
        bool isDisputed = data.Labels.TryGetValue(width, out string[]? earlier) && !earlier.SequenceEqual(labels);
        data.Labels[width] = isDisputed ? [] : labels;
    }

    private TableView TableFor(Formula formula, string? height)
    {
        List<TableView> holders = views.FindAll(view => formula.ColumnNames.All(view.Table.Columns.ContainsKey));

        // A formula of the intercept alone fits any table, so take the one that has the matrix's rows.
        bool HasHeight(BoundColumn column) => column.Declaration.Sizes is [{ } size] && size == height;
        if (holders.Count > 1)
            holders = holders.FindAll(view => DeclaredColumns(view).Any(HasHeight));
        if (holders is [var only])
            return only;

        string? absent = formula.ColumnNames.Except(views.SelectMany(view => view.Table.Columns.Keys)).FirstOrDefault();
        if (absent is null)
            throw new DataException($"the formula for {formula.Name} needs all its columns in exactly one table");
        string hint = Spelling.Hint(absent, views.SelectMany(view => view.Table.Headers));
        throw new DataException($"the formula for {formula.Name} uses '{absent}', which is no column of a table{hint}");
    }

    private void TakeSizes(VariableDeclaration declaration, int[] shape, string origin)
    {
        if (shape.Length != declaration.Sizes.Length)
            return;
        for (int axis = 0; axis < shape.Length; axis++)
        {
            if (declaration.Sizes[axis] is { } size && declarations.ContainsKey(size))
                data.Add(size, DataValue.Scalar(shape[axis], origin));
        }
    }

    /// <summary>The J of <c>int&lt;lower=1, upper=J&gt;</c>, if nothing gives its value.</summary>
    private string? UnsaidLevelCount(VariableDeclaration declaration)
    {
        if (declaration is not { IsInteger: true, Lower: "1", Upper: { } count })
            return null;
        bool isDeclaredScalar = declarations.GetValueOrDefault(count)?.Sizes is [];
        return isDeclaredScalar && !data.Contains(count) ? count : null;
    }

    private void AddNumbers(BoundColumn bound)
    {
        string advice = bound.Declaration.IsInteger ? RecodingAdvice : "";
        Add(bound, bound.View.Numbers(bound.Column, advice));
    }

    /// <summary>Columns that share a count of levels share their codes too.</summary>
    private void AddLabels(string levelCount, List<BoundColumn> columns)
    {
        var levels = new Levels(columns.ConvertAll(bound => new ViewedColumn(bound.View, bound.Column)));
        foreach (BoundColumn bound in columns)
        {
            int[] rows = bound.View.Rows;
            Add(bound, Loops.Numbers(rows.Length, i => levels.Code(bound.Column[rows[i]]) + 1));
        }

        string origin = $"the labels in column '{columns[0].Column.Header}'";
        data.Add(levelCount, DataValue.Scalar(levels.Labels.Length, origin));
        data.Labels[levelCount] = levels.Labels;

        var twins = levels.Labels.GroupBy(label => label.ToUpperInvariant()).FirstOrDefault(same => same.Count() > 1);
        if (twins is null)
            return;
        string listed = string.Join(" and ", twins.Select(label => $"'{label}'"));
        data.Notes.Add($"The labels {listed} differ only in letter case, and count as different levels.");
    }

    private void Add(BoundColumn bound, double[] numbers)
    {
        string origin = $"column '{bound.Column.Header}' of {bound.View.Table.Path}";
        data.Add(bound.Declaration.Name, bound.View.Value(numbers, origin));
    }

    private sealed record BoundColumn(VariableDeclaration Declaration, TableView View, Column Column);
}
