using System.Globalization;
using Sdgm.Data.Labels;
using Sdgm.Data.Readers;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Runtime;

namespace Sdgm.Data.Binding;

/// <summary>
/// Matches files, columns and values to a model's declarations, and works out the sizes and codes that they leave
/// unsaid.
/// </summary>
internal sealed class DataBinder
{
    private const string RecodingAdvice =
        "; labels are recoded only for a declaration like int<lower=1, upper=J>, where J is not given, "
        + "or two labels as 0 and 1 for int<lower=0, upper=1>";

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
        coder = new(request.Levels, data.Codebook, data.Report, usedLevels);
    }

    public static DataSet Bind(DataRequest request, IEnumerable<VariableDeclaration> declarations) =>
        new DataBinder(request, declarations).Bind();

    private DataSet Bind()
    {
        request.Values.ForEach(value => RequireDeclared(value.Name));
        request.Recipes.ForEach(recipe => RequireDeclared(recipe.Name));
        foreach ((string name, DataValue value) in request.Values)
            data.Add(name, value);

        if (request.MissingAsNaN && request.Rules is not null)
            throw new DataException(
                $"a formula's model cannot use NaN, so give {OptionNames.Current.DropMissing} "
                    + $"and not {OptionNames.Current.MissingAsNaN}; "
                    + "if you have edited its program to handle NaN, delete its line '// sdgmc: likelihood'"
            );
        ReadRequest wanted = request.Reading(SourceFinder.Wanted(request, declarations.Values));
        foreach (IDataInput input in request.Inputs)
            Read(input, wanted);

        List<Recipe> recipes = request.Recipes.FindAll(recipe => !recipe.IsInProgram || !data.Contains(recipe.Name));
        foreach (Recipe scalar in recipes.Where(IsDefault))
            data.Add(scalar.Name, DataValue.Scalar(NumberOf(scalar), "the program"));
        recipes.RemoveAll(recipe => IsDefault(recipe) || (recipe.IsInProgram && views is []));
        List<Source> sources = [];
        if (views.Count + recipes.Count > 0)
        {
            sources = new SourceFinder(request, declarations, views, data.Report).Find(recipes);
            BindTables(sources);
        }

        TakeSizesOfValues();
        if (request.Rules is { } rules)
            rules.Check(sources, data, isPrediction: request.CodesOfFit is not null);
        else
            sources.ForEach(NoteInfinity);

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

    private void Read(IDataInput input, ReadRequest wanted)
    {
        data.Sources.Add(input.Name);
        IFileContent content = input.Read(wanted, data.Report);
        if (content is Table table)
        {
            views.Add(new(table, request.DecimalMark, data.Report));
            foreach (string name in table.SheetsOfColumns.Keys)
                data.HintsForMissing[name] = Table.SheetHint(name, [table])!;
            return;
        }

        foreach ((string name, DataValue value) in ((NamedValues)content).Values)
        {
            if (declarations.TryGetValue(name, out VariableDeclaration? declaration))
                data.Add(name, WithGaps(value, declaration));
            else
                data.UnusedNames.Add(name);
        }
    }

    private DataValue WithGaps(DataValue value, VariableDeclaration declaration)
    {
        if (!value.HasOnlyGaps || declaration.IsInteger)
            return value;
        return value with
        {
            Fault = request.MissingAsNaN
                ? null
                : $"{value.Fault}; a program that handles NaN can be given it with {OptionNames.Current.MissingAsNaN}",
        };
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

        foreach (
            VariableDeclaration absent in declarations.Values.ExceptBy(sources.Select(source => source.Name), each =>
                each.Name
            )
        )
        {
            if (IndexColumns.CountOf(absent) is { } count && !data.Contains(absent.Name))
                data.HintsForMissing.TryAdd(
                    count,
                    $"; it would be counted from a column '{absent.Name}', and there is none"
                );
        }

        List<Link> links = indexes.FindLinks();
        foreach (TableView view in views.Where(view => view.Height is not null))
        {
            TableView first = views.Find(peer => peer.Height == view.Height)!;
            if (first != view)
                Joins.Align(first, view, data.Report);
        }

        IncompleteRows.Drop(views, links, request, data.Report);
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
            Column column = view.Table.Columns[use.Name];
            if (column.Fault is { } fault)
                throw view.Table.Fault(column, $"the column '{column.Header}' {fault}");

            bool isLabel = isIndex || use.IsFactor || coder.HasLevelsFor(use.Name, column);
            (isLabel ? view.LabelColumns : view.NumberColumns).Add(column);

            // Categories that are numbers are read as numbers, unless they become codes or dummies.
            bool isCoded = isLabel && (isIndex || use.IsFactor || use.IsTerm || column.HoldsText());
            bool mustBeComplete = isCoded || source.Declaration.IsInteger || request.Rules is not null;
            if (mustBeComplete || (request.MissingAsNaN && source.IsMatrix && column.HoldsText()))
                view.CompleteColumns.Add(column);
        }

        // Advice on declarations is for those who wrote them.
        if (source.Declaration.IsInteger && request.Rules is null)
            source.AdviceForText = RecodingAdvice;
    }

    /// <summary>It may be meant, as the end of an interval is. More often it is 1/0 or log(0).</summary>
    private void NoteInfinity(Source source)
    {
        if (source.FindCell(data, double.IsInfinity) is not { } cell)
            return;
        Table table = source.View.Table;
        string message =
            $"{table.Place(cell.Row)}: '{cell.Column.Header}' is infinite, and the program was given it as it stands.";
        data.Report.Add(table.NoteOn(NoteKind.InfiniteValue, message, cell.Row) with { Column = cell.Column.Header });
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
