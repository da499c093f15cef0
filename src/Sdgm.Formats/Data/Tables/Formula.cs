namespace Sdgm.Formats;

/// <summary>
/// A design matrix's recipe, such as <c>1 + smoke + smoke:age</c>. It has no intercept unless listed.
/// </summary>
internal sealed class Formula
{
    // Four gigabytes of doubles.
    private const long MostEntries = 500_000_000;

    // Each term is a product of parts. The intercept has none.
    private readonly List<string[]> terms = [];

    public Formula(string name, string text)
    {
        Name = name;
        string[] summands = text.Trim().TrimStart('~').Split('+', StringSplitOptions.TrimEntries);
        foreach (string[] term in summands.SelectMany(TermsOf))
        {
            if (term.Contains(""))
                throw new DataException($"the formula for {name}, '{text}', has an empty term");
            if (!Has(term))
                terms.Add(term);
        }

        if (terms.Count == 0)
            throw new DataException($"the formula for {name} has no terms");
    }

    /// <summary>The matrix that it builds.</summary>
    public string Name { get; }

    public IEnumerable<string> ColumnNames => Parts.Select(Predictor.ColumnOf).Distinct();

    private IEnumerable<string> Parts => terms.SelectMany(term => term).Distinct();

    public (DataValue Matrix, string[] Labels) Build(TableView view)
    {
        List<DesignColumn> columns = Columns(view);
        double[] numbers = new double[view.Rows.Length * columns.Count];
        for (int row = 0; row < view.Rows.Length; row++)
        {
            for (int column = 0; column < columns.Count; column++)
                numbers[row * columns.Count + column] = columns[column].Value(row);
        }

        DataValue matrix = view.Value(numbers, $"the formula for {Name}", columns.Count);
        return (matrix, [.. columns.Select(column => column.Label)]);
    }

    /// <summary>a*b is a + b + a:b.</summary>
    private static IEnumerable<string[]> TermsOf(string summand)
    {
        string[] intercept = [];
        if (summand == "0")
            return [];
        if (summand == "1")
            return [intercept];

        List<string[]> crossed = [intercept];
        foreach (string factor in summand.Split('*'))
        {
            string[] parts = factor.Split(':', StringSplitOptions.TrimEntries);
            crossed.AddRange(crossed.ConvertAll(term => term.Union(parts).ToArray()));
        }

        return crossed.Skip(1).OrderBy(term => term.Length);
    }

    private List<DesignColumn> Columns(TableView view)
    {
        Dictionary<string, Predictor> predictors = Parts.ToDictionary(part => part, part => new Predictor(view, part));
        List<DesignColumn> columns = [];
        bool spansConstant = Has([]);
        foreach (string[] term in terms)
        {
            List<DesignColumn> products = [DesignColumn.Intercept];
            foreach (string part in term)
            {
                // As in R, a factor gives up its first level when the term without it is already there.
                bool dropsFirstLevel = term.Length == 1 ? spansConstant : Has([.. term.Except([part])]);
                spansConstant |= term.Length == 1 && predictors[part].IsFactor;
                IEnumerable<DesignColumn> own = predictors[part].Columns(dropsFirstLevel);
                products = [.. own.SelectMany(column => products.Select(product => product.Times(column)))];
                if ((long)(columns.Count + products.Count) * view.Rows.Length > MostEntries)
                    throw new DataException(
                        $"{Name} would have over {MostEntries:N0} entries, because '{part}' has so many levels; "
                            + "use it as a grouping column instead"
                    );
            }

            columns.AddRange(products);
        }

        return columns;
    }

    private bool Has(string[] term) => terms.Exists(other => other.Length == term.Length && !other.Except(term).Any());
}
