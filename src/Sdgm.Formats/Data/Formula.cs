namespace Sdgm.Formats;

/// <summary>A design matrix's recipe, such as <c>1 + smoke + age + smoke:age</c>. It has an intercept only if it lists one.</summary>
internal sealed class Formula
{
    private const string FactorOpening = "factor(";
    private const long MostEntries = 500_000_000;

    // The intercept is the term with no parts.
    private readonly List<string[]> terms = [];

    public Formula(string name, string text)
    {
        Name = name;
        foreach (
            string summand in text.Trim()
                .TrimStart('~')
                .Split('+', StringSplitOptions.TrimEntries)
                .Where(summand => summand != "0")
        )
        {
            // a*b is a + b + a:b.
            List<string[]> crossed =
            [
                [],
            ];
            foreach (string factor in summand == "1" ? [] : summand.Split('*'))
                crossed.AddRange([
                    .. crossed.Select(term => term.Union(factor.Split(':', StringSplitOptions.TrimEntries)).ToArray()),
                ]);
            foreach (string[] term in summand == "1" ? crossed : crossed.Skip(1).OrderBy(term => term.Length).ToList())
            {
                if (term.Contains(""))
                    throw new DataException($"the formula for {name}, '{text}', has an empty term");
                if (!Has(term))
                    terms.Add(term);
            }
        }

        if (terms.Count == 0)
            throw new DataException($"the formula for {name} has no terms");
    }

    /// <summary>The matrix that it builds.</summary>
    public string Name { get; }

    public IEnumerable<string> ColumnNames => terms.SelectMany(term => term).Select(ColumnOf).Distinct();

    public (DataValue Matrix, string[] Labels) Build(TableView view)
    {
        Dictionary<string, Predictor> predictors = terms
            .SelectMany(term => term)
            .Distinct()
            .ToDictionary(part => part, part => new Predictor(view, part));
        List<(string Label, Func<int, double> Value)> columns = [];
        bool spansConstant = Has([]);
        foreach (string[] term in terms)
        {
            List<(string Label, Func<int, double> Value)> products = [("", _ => 1)];
            foreach (string part in term)
            {
                // As in R, a factor gives up its first level when the term without it is already there.
                bool dropsFirst = term.Length == 1 ? spansConstant : Has([.. term.Except([part])]);
                spansConstant |= term.Length == 1 && predictors[part].IsFactor;
                products =
                [
                    .. predictors[part]
                        .Columns(dropsFirst)
                        .SelectMany(own =>
                            products.Select(product =>
                                (
                                    product.Label.Length == 0 ? own.Label : $"{product.Label}:{own.Label}",
                                    (Func<int, double>)(row => product.Value(row) * own.Value(row))
                                )
                            )
                        ),
                ];
                if ((long)(columns.Count + products.Count) * view.Rows.Length > MostEntries)
                    throw new DataException(
                        $"{Name} would have over {MostEntries:N0} entries, because '{part}' has so many levels; use it as a grouping column instead"
                    );
            }

            columns.AddRange(term.Length == 0 ? [("(Intercept)", _ => 1)] : products);
        }

        double[] numbers = new double[view.Rows.Length * columns.Count];
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = columns[i % columns.Count].Value(i / columns.Count);
        return (
            view.Value(numbers, $"the formula for {Name}", columns.Count),
            [.. columns.Select(column => column.Label)]
        );
    }

    private static string ColumnOf(string part) =>
        part.StartsWith(FactorOpening, StringComparison.Ordinal) && part[^1] == ')'
            ? part[FactorOpening.Length..^1].Trim()
            : part;

    private bool Has(string[] term) => terms.Exists(other => other.Length == term.Length && !other.Except(term).Any());

    /// <summary>A column of numbers, or of labels that become dummies.</summary>
    private sealed class Predictor
    {
        private readonly string name;
        private readonly double[] values;
        private readonly Levels? levels;

        public Predictor(TableView view, string part)
        {
            name = ColumnOf(part);
            Column column = view.Table.Columns[name];

            // One typing slip must not turn a column of numbers into dummies.
            if (name == part && view.Rows.Any(row => view.Cells.TryNumber(column, row) is not null))
            {
                values = view.Numbers(
                    column,
                    $", though others in the column are; if they are all labels, write factor({name})"
                );
                return;
            }

            levels = new([new(view, column)]);
            values = [.. view.Rows.Select(row => (double)levels.Code(column[row]))];
        }

        public bool IsFactor => levels is not null;

        public IEnumerable<(string Label, Func<int, double> Value)> Columns(bool dropsFirst) =>
            levels is null
                ? [(name, row => values[row])]
                : levels
                    .Labels.Select(
                        (label, code) => ($"{name}={label}", (Func<int, double>)(row => values[row] == code ? 1 : 0))
                    )
                    .Skip(dropsFirst ? 1 : 0);
    }
}
