using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>Reads matrices and plain columns from their tables.</summary>
internal sealed class SourceReader(DataSet data, LabelCoder coder)
{
    private const string RecodingAdvice =
        "; labels are recoded only for a declaration like int<lower=1, upper=J>, where J is not given, "
        + "or two labels as 0 and 1 for int<lower=0, upper=1>";

    // Past this many products, the search for collinear columns would take longer than a fit.
    private const double MostProducts = 2e10;

    public void AddColumn(Source source)
    {
        TableView view = source.View;
        double[] numbers = source switch
        {
            // One is a valid value of every response.
            { IsAbsent: true } => Loops.Numbers(view.Rows.Length, _ => 1),
            { Column: { } column, Declaration: { IsInteger: true, Lower: "0", Upper: "1" } }
                when TwoLevels(source) is { } levels => levels.Codes(new(view, column), 0, "its two levels"),
            _ => new Evaluator(source.Formula, view, coder.Codebook).Numbers(
                source.Formula.Right,
                source.Declaration.IsInteger ? RecodingAdvice : ""
            ),
        };
        data.Add(source.Name, view.Value(numbers, source.Origin));
        if (source.IsAbsent)
            data.LacksResponse = true;
    }

    public void AddMatrix(Source source)
    {
        // Matrices of one width meet the same coefficients, so they share their levels.
        string? width = source.Declaration.Sizes[1];
        bool isNamed = width is [not (>= '0' and <= '9'), ..];
        LabelCoder own = coder.For(isNamed ? width! : source.Name);
        List<DesignColumn> columns = source.Design!.Columns(source.Name, source.View, own);
        if (columns is [] && !source.IsInProgram)
            throw new DataException($"the formula for {source.Name} has no terms");

        double[] numbers = Entries(columns, source.View.Rows.Length);
        string[] redundant = own.Codebook.List($"~{source.Formula.Text}", () => Redundant(source, columns, numbers));
        if (source.IsInProgram && redundant.Length > 0)
        {
            columns.RemoveAll(column => redundant.Contains(column.Label));
            numbers = Entries(columns, source.View.Rows.Length);
        }

        NoteIntercept(source, columns);
        data.Add(source.Name, source.View.Value(numbers, source.Origin, columns.Count));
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

    /// <summary>As in glm, the first of two labels is 0. Null for a column of numbers or truth values.</summary>
    private Levels? TwoLevels(Source source)
    {
        Column column = source.Column!;
        string[]? labels = coder.Codebook.Find(source.Name) ?? coder.Listed(source.Name, column.Header);
        if (labels is null && source.View.Rows.Any(row => CellReader.IsValue(column[row])))
            return null;
        if (labels is null)
        {
            labels = coder.Sorted(column.Header, Levels.In(source.Labels), followsR: true);
            if (labels is [var zero, var one])
                coder.Note(
                    $"In '{column.Header}', '{zero}' is read as 0 and '{one}' as 1; to swap them, "
                        + $"give --levels {column.Header}=..."
                );
        }

        if (labels.Length != 2)
            throw new DataException(
                $"{source.Origin} must have two labels to be read as 0 and 1, but has {labels.Length}: "
                    + $"{LabelNotes.Listed(labels)}"
            );
        coder.Codebook.Set(source.Name, labels);
        return new(labels);
    }

    private string[] Redundant(Source source, List<DesignColumn> columns, double[] numbers)
    {
        // An ordinal model's cut points stand in for the intercept that its matrix lacks.
        int added = source.Formula.Left is null ? 0 : 1;
        List<DesignColumn> all = added == 0 ? columns : [DesignColumn.Intercept, .. columns];
        int rows = source.View.Rows.Length;
        bool isWorthSaying = source.IsInProgram || rows >= all.Count;
        if (all is [] || !isWorthSaying || Math.Pow(all.Count, 2) * (rows + all.Count) > MostProducts)
            return [];

        int[] found = Collinearity.Redundant(
            added == 0 ? numbers : Entries(all, rows),
            all.Count,
            all[0] == DesignColumn.Intercept
        );
        string[] labels = Array.ConvertAll(found, i => all[i].Label);
        string outcome = source.IsInProgram
            ? "were left out"
            : "only the prior can tell their coefficients from the others";
        if (labels.Length > 0)
            coder.Note(
                $"These columns of {source.Name} are constant or collinear with earlier ones, and {outcome}: "
                    + $"{LabelNotes.Listed(labels)}."
            );
        return labels;
    }

    private void NoteIntercept(Source source, List<DesignColumn> columns)
    {
        Design design = source.Design!;
        if (design.FollowsR || design.SpansConstant)
            return;

        TableView view = source.View;
        bool IsConstant(DesignColumn column) =>
            column.Value(0) != 0
            && Enumerable.Range(0, view.Rows.Length).All(row => column.Value(row) == column.Value(0));
        bool IsTruth(ColumnName name) => CellReader.WordValue(view.Table.Columns[name.Name][view.Rows[0]]) is 0 or 1;
        if (!design.SaysNoIntercept && !columns.Exists(IsConstant))
            coder.Note(
                $"{source.Name} has no intercept, unlike a formula in R. For one, start its formula with ~ or 1 +; "
                    + "if none is meant, start it with 0 +."
            );
        if (design.SaysNoIntercept && design.Variables.OfType<ColumnName>().FirstOrDefault(IsTruth) is { } truth)
            coder.Note(
                $"In {source.Name}, '{truth.Name}' is one column of 0 and 1; for a dummy for each value, as in R, "
                    + $"write factor({truth})."
            );
    }
}
