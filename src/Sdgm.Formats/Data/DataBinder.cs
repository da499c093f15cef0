using Sdgm.Runtime;

namespace Sdgm.Formats;

internal sealed record MatrixRequest(string Name, string Formula);

/// <summary>All that a user said about the data.</summary>
internal sealed class DataRequest
{
    public List<string> Files { get; } = [];

    public List<NamedValue> Values { get; } = [];

    public List<MatrixRequest> Matrices { get; } = [];

    public bool DropsMissing { get; set; }

    public char? DecimalMark { get; set; }
}

/// <summary>Matches files, columns and values to a model's declarations, and works out the sizes and codes that they leave unsaid.</summary>
internal sealed class DataBinder
{
    private readonly DataSet data = new();
    private readonly DataRequest request;
    private readonly Dictionary<string, VariableDeclaration> declarations;

    private DataBinder(DataRequest request, IEnumerable<VariableDeclaration> declared) =>
        (this.request, declarations) = (request, declared.ToDictionary(declaration => declaration.Name));

    public static DataSet Bind(DataRequest request, IEnumerable<VariableDeclaration> declarations) =>
        new DataBinder(request, declarations).Bind();

    private DataSet Bind()
    {
        foreach (
            string name in request
                .Values.Select(value => value.Name)
                .Concat(request.Matrices.Select(matrix => matrix.Name))
                .Where(name => !declarations.ContainsKey(name))
        )
            throw new DataException(
                $"'{name}' is given a value, but the model does not declare it{(Spelling.Nearest(name, declarations.Keys) is { } nearest ? $"; did you mean '{nearest}'?" : "")}"
            );
        foreach ((string name, DataValue value) in request.Values)
            data.Add(name, value);

        List<Formula> formulas = request.Matrices.ConvertAll(matrix => new Formula(matrix.Name, matrix.Formula));
        string[] wanted =
        [
            .. declarations
                .Values.Where(declaration => declaration.Sizes.Length == 1)
                .Select(declaration => declaration.Name)
                .Union(formulas.SelectMany(formula => formula.ColumnNames)),
        ];
        List<TableView> views = [.. request.Files.Select(path => ReadFile(path, wanted)).OfType<TableView>()];
        foreach (Formula formula in formulas)
            AddMatrix(formula.Name, formula, views);

        List<BoundColumn> columns =
        [
            .. views.SelectMany(view =>
                view.Table.Columns.Keys.Where(name => declarations.GetValueOrDefault(name)?.Sizes.Length == 1)
                    .Select(name => new BoundColumn(declarations[name], view, view.Table.Columns[name]))
            ),
        ];
        foreach (var column in columns)
            TakeSizes(column.Declaration, [column.View.Rows.Length], $"the rows of {column.View.Table.Path}");
        foreach (string name in data.Values.Keys.Where(name => data.Values[name].GivesSizes).ToList())
            TakeSizes(declarations[name], data.Values[name].Shape, data.Values[name].Origin);
        foreach (var group in columns.GroupBy(column => UnsaidLevelCount(column.Declaration)).ToList())
            AddColumns(group.Key, [.. group]);
        return data;
    }

    /// <summary>Adds a JSON file's values. A table is returned, since its columns can be read only once all sizes are known.</summary>
    private TableView? ReadFile(string path, string[] wanted)
    {
        string text = TextFile.Read(path);
        data.Sources.Add(path);
        if (!JsonData.LooksLikeJson(path, text))
        {
            var table = new Table(path, text, wanted);
            data.UnusedNames.AddRange(table.Headers.Except(table.Columns.Values.Select(column => column.Header)));
            return new(table, request, data.Notes);
        }

        foreach ((string name, DataValue value) in JsonData.ReadObject(path, text))
        {
            if (declarations.ContainsKey(name))
                data.Add(name, value);
            else
                data.UnusedNames.Add(name);
        }

        return null;
    }

    private void AddMatrix(string name, Formula formula, List<TableView> views)
    {
        if (declarations[name].Sizes is not [_, var width])
            throw new DataException($"'{name}' is given a formula, but is not declared with rows and columns");
        List<TableView> holders = views.FindAll(view => formula.ColumnNames.All(view.Table.Columns.ContainsKey));

        // A formula of the intercept alone fits any table, so take the one that has the matrix's rows.
        if (holders.Count > 1)
            holders = holders.FindAll(view =>
                view.Table.Columns.Keys.Any(column =>
                    declarations.GetValueOrDefault(column)?.Sizes is [{ } size] && size == declarations[name].Sizes[0]
                )
            );
        if (holders is not [var holder])
        {
            string? absent = formula.ColumnNames.FirstOrDefault(column =>
                !views.Exists(view => view.Table.Columns.ContainsKey(column))
            );
            throw new DataException(
                absent is null
                    ? $"the formula for {name} needs all its columns in exactly one table"
                    : $"the formula for {name} uses '{absent}', which is no column of a table{(Spelling.Nearest(absent, views.SelectMany(view => view.Table.Headers)) is { } nearest ? $"; did you mean '{nearest}'?" : "")}"
            );
        }

        (DataValue matrix, string[] labels) = formula.Build(holder);
        data.Add(name, matrix);

        // Two matrices of one width may mean different things by it, and then neither's labels are safe.
        if (width is not null && !data.Labels.TryAdd(width, labels) && !data.Labels[width].SequenceEqual(labels))
            data.Labels[width] = [];
    }

    private void TakeSizes(VariableDeclaration declaration, int[] shape, string origin)
    {
        for (int axis = 0; axis < shape.Length && shape.Length == declaration.Sizes.Length; axis++)
        {
            if (declaration.Sizes[axis] is { } size && declarations.ContainsKey(size))
                data.Add(size, DataValue.Scalar(shape[axis], origin));
        }
    }

    /// <summary>The J of <c>int&lt;lower=1, upper=J&gt;</c>, if nothing gives its value.</summary>
    private string? UnsaidLevelCount(VariableDeclaration declaration) =>
        declaration is { IsInteger: true, Lower: "1", Upper: { } count }
        && declarations.GetValueOrDefault(count)?.Sizes is []
        && !data.Contains(count)
            ? count
            : null;

    private void AddColumns(string? levelCount, List<BoundColumn> columns)
    {
        Levels? levels = levelCount is null
            ? null
            : new(columns.ConvertAll(column => new ViewedColumn(column.View, column.Column)));
        foreach ((VariableDeclaration declaration, TableView view, Column column) in columns)
        {
            string advice = declaration.IsInteger
                ? "; labels are recoded only for a declaration like int<lower=1, upper=J>, where J is not given"
                : "";
            double[] numbers = levels is null
                ? view.Numbers(column, advice)
                : Loops.Numbers(view.Rows.Length, i => levels.Code(column[view.Rows[i]]) + 1);
            data.Add(declaration.Name, view.Value(numbers, $"column '{column.Header}' of {view.Table.Path}"));
        }

        if (levels is null)
            return;
        data.Add(
            levelCount!,
            DataValue.Scalar(levels.Labels.Length, $"the labels in column '{columns[0].Column.Header}'")
        );
        data.Labels[levelCount!] = levels.Labels;
        if (
            levels.Labels.GroupBy(label => label.ToUpperInvariant()).FirstOrDefault(same => same.Count() > 1) is
            { } twins
        )
            data.Notes.Add(
                $"The labels {string.Join(" and ", twins.Select(label => $"'{label}'"))} differ only in letter case, and count as different levels."
            );
    }

    private sealed record BoundColumn(VariableDeclaration Declaration, TableView View, Column Column);
}
