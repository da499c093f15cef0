using Sdgm.Data.Binding;
using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Values;
using Sdgm.Formulas.Syntax;

namespace Sdgm.Formulas.Sources;

/// <summary>The design matrix of a formula.</summary>
internal sealed class MatrixSource(VariableDeclaration declaration, TableView view, Design design, bool isInProgram)
    : Source(declaration, view)
{
    // Past this many products, the search for collinear columns would take longer than a fit.
    private const double MaxProducts = 2e10;

    public override IEnumerable<ColumnUse> Uses =>
        design.Variables.SelectMany(variable =>
            ArithmeticSource.UsesOf(variable).Select(use => use with { IsTerm = variable is ColumnName })
        );

    public override void AddTo(DataSet data, LabelCoder coder)
    {
        // Matrices of one width meet the same coefficients, so they share their levels.
        string? width = Declaration.Sizes[1];
        bool isNamed = width is [not (>= '0' and <= '9'), ..];
        LabelCoder own = coder.For(isNamed ? width! : Name);
        List<DesignColumn> columns = design.Columns(Name, View, own);
        if (columns is [] && !isInProgram)
            throw new DataException($"the formula for {Name} has no terms");

        double[] numbers = Entries(columns, View.Rows.Length);
        string[] redundant = own.Codebook.List($"~{design.Formula.Text}", () => Redundant(coder, columns, numbers));
        if (isInProgram && redundant.Length > 0)
        {
            columns.RemoveAll(column => redundant.Contains(column.Label));
            numbers = Entries(columns, View.Rows.Length);
        }

        NoteIntercept(coder, columns);
        data.Add(Name, View.Value(numbers, Origin, columns.Count));
        if (width is null)
            return;

        // Two matrices of one width may mean different things by it, and then neither's labels are safe.
        string[] labels = [.. columns.Select(column => column.Label)];
        bool isDisputed = data.Labels.TryGetValue(width, out string[]? earlier) && !earlier.SequenceEqual(labels);
        data.Labels[width] = isDisputed ? [] : labels;
    }

    private static double[] Entries(List<DesignColumn> columns, int rows)
    {
        double[] numbers = new double[rows * columns.Count];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns.Count; column++)
                numbers[row * columns.Count + column] = columns[column].Value(row);
        }

        return numbers;
    }

    private string[] Redundant(LabelCoder coder, List<DesignColumn> columns, double[] numbers)
    {
        // An ordinal model's cut points stand in for the intercept that its matrix lacks.
        int added = design.Formula.Left is null ? 0 : 1;
        List<DesignColumn> all = added == 0 ? columns : [DesignColumn.Intercept, .. columns];
        int rows = View.Rows.Length;
        bool isWorthSaying = isInProgram || rows >= all.Count;
        if (all is [] || !isWorthSaying || Math.Pow(all.Count, 2) * (rows + all.Count) > MaxProducts)
            return [];

        int[] found = Collinearity.Redundant(
            added == 0 ? numbers : Entries(all, rows),
            all.Count,
            all[0] == DesignColumn.Intercept
        );
        string[] labels = Array.ConvertAll(found, i => all[i].Label);
        string outcome = isInProgram ? "were left out" : "only the prior can tell their coefficients from the others";
        if (labels.Length > 0)
            coder.Note(
                NoteKind.Design,
                column: null,
                $"These columns of {Name} are constant or collinear with earlier ones, and {outcome}: "
                    + $"{LabelNotes.Listed(labels)}."
            );
        return labels;
    }

    private void NoteIntercept(LabelCoder coder, List<DesignColumn> columns)
    {
        if (design.FollowsR || design.SpansConstant)
            return;

        bool IsConstant(DesignColumn column) =>
            column.Value(0) != 0
            && Enumerable.Range(0, View.Rows.Length).All(row => column.Value(row) == column.Value(0));
        bool IsTruth(ColumnName name) => CellReader.WordValue(View.Table.Columns[name.Name][View.Rows[0]]) is 0 or 1;
        if (!design.SaysNoIntercept && !columns.Exists(IsConstant))
            coder.Note(
                NoteKind.Design,
                column: null,
                $"{Name} has no intercept, unlike a formula in R. For one, start its formula with ~ or 1 +; "
                    + "if none is meant, start it with 0 +."
            );
        if (design.SaysNoIntercept && design.Variables.OfType<ColumnName>().FirstOrDefault(IsTruth) is { } truth)
            coder.Note(
                NoteKind.Design,
                column: null,
                $"In {Name}, '{truth.Name}' is one column of 0 and 1; for a dummy for each value, as in R, "
                    + $"write factor({truth})."
            );
    }
}
