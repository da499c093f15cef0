using Sdgm.Data.Labels;
using Sdgm.Data.Tables;
using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Formulas.Syntax;
using Sdgm.Formulas.Terms;

namespace Sdgm.Formulas.Sources;

/// <summary>
/// The terms of a design matrix. After a tilde they follow R's <c>model.matrix</c>. Without one they keep the order in
/// which they are written, and there is no intercept unless it is listed.
/// </summary>
internal sealed class Design
{
    /// <summary>Before the tilde, it asks for R's matrix less its intercept, as an ordinal model needs it.</summary>
    public const string Contrasts = "contrasts";

    // Four gigabytes of doubles.
    private const long MaxEntries = 500_000_000;

    private readonly List<Expression> variables = [];

    // Each term lists its variables, and the intercept has none.
    private readonly List<int[]> terms = [];

    public Design(Formula formula, IReadOnlyList<string> otherColumns)
    {
        Formula = formula;
        if (formula.Left is { } left and not ColumnName { Name: Contrasts })
            throw formula.Fault(left, "a matrix has no response, so nothing comes before the ~");

        Expansion whole = Expanded(formula.Right, otherColumns);
        SaysNoIntercept = whole.Intercept == false;
        if (formula.HasTilde)
        {
            variables = whole.Variables;
            terms = [.. SaysNoIntercept ? [] : new int[][] { [] }, .. whole.Products];
            return;
        }

        List<string> wanted = [.. whole.Products.Select(product => KeyOf(whole, product))];
        foreach (Expression summand in Summands(formula.Right))
        {
            Expansion own = Expanded(summand, otherColumns);
            if (own.Intercept == true && whole.Intercept == true && !Has([]))
                terms.Add([]);
            foreach (int[] product in own.Products.Where(product => wanted.Remove(KeyOf(own, product))))
                terms.Add([.. product.Select(variable => NumberOf(own.Variables[variable]))]);
        }
    }

    public Formula Formula { get; }

    public bool SaysNoIntercept { get; }

    public bool FollowsR => Formula.HasTilde;

    public IEnumerable<Expression> Variables => terms.SelectMany(term => term).Distinct().Select(i => variables[i]);

    /// <summary>Whether its last columns held a constant, as an intercept or as all the dummies of a factor.</summary>
    public bool SpansConstant { get; private set; }

    public List<DesignColumn> Columns(string name, TableView view, LabelCoder coder)
    {
        var reader = new PredictorReader(Formula, view, coder, FollowsR);
        Dictionary<int, Predictor> predictors = terms
            .SelectMany(term => term)
            .Distinct()
            .ToDictionary(variable => variable, variable => reader.Read(variables[variable]));

        List<DesignColumn> columns = [];
        bool owesConstant = !Has([]);
        SpansConstant = Has([]);
        foreach ((int position, int[] term) in terms.Index())
        {
            List<DesignColumn> products = [DesignColumn.Intercept];
            foreach (int variable in term)
            {
                Predictor predictor = predictors[variable];
                bool dropsFirstLevel = HasMargin(position, variable);

                // With no intercept, the first factor keeps all its levels.
                bool mayPay = FollowsR || term.Length == 1;
                if (owesConstant && mayPay && predictor.Levels is not null)
                {
                    dropsFirstLevel = false;
                    owesConstant = false;
                }

                long count = (long)products.Count * (predictor.Levels?.Length ?? 1);
                if ((columns.Count + count) * view.Rows.Length > MaxEntries)
                    throw new DataException(
                        $"{name} would have over {Numbers.Count(MaxEntries)} entries, because '{variables[variable]}' "
                            + "has so many levels; use it as a grouping column instead"
                    );
                products =
                [
                    .. predictor
                        .Columns(dropsFirstLevel)
                        .SelectMany(column => products.Select(each => each.Times(column))),
                ];
            }

            SpansConstant |= term.All(variable => predictors[variable].Levels is not null);
            columns.AddRange(products);
        }

        return Formula.Left is null ? columns : columns.FindAll(column => column != DesignColumn.Intercept);
    }

    private static IEnumerable<Expression> Summands(Expression sum) =>
        sum switch
        {
            Operation { Operator: "+" } both => Summands(both.Left).Append(both.Right),
            Operation { Operator: "-" } difference => Summands(difference.Left),
            _ => [sum],
        };

    private static string KeyOf(Expansion owner, int[] product) =>
        string.Join(':', product.Select(variable => $"{owner.Variables[variable]}").Order(StringComparer.Ordinal));

    private Expansion Expanded(Expression side, IReadOnlyList<string> otherColumns)
    {
        var expanded = new Expansion(Formula, side, otherColumns);
        if (expanded.Offsets.Concat(expanded.Groupings).FirstOrDefault() is { } special)
            throw Formula.Fault(
                special,
                $"an offset or a group's term is not supported in a matrix; see {OptionNames.Current.FromFormula}"
            );
        foreach (Expression variable in expanded.Variables.Where(each => each.FactorColumn is null))
            Arithmetic.Check(Formula, variable);
        return expanded;
    }

    private int NumberOf(Expression variable)
    {
        if (!variables.Exists(known => $"{known}" == $"{variable}"))
            variables.Add(variable);
        return variables.FindIndex(known => $"{known}" == $"{variable}");
    }

    /// <summary>A factor gives up its first level where the term without it is already there.</summary>
    private bool HasMargin(int position, int variable)
    {
        int[] margin = Array.FindAll(terms[position], other => other != variable);
        if (margin is [])
            return true;
        return FollowsR ? terms.Take(position).Any(earlier => !margin.Except(earlier).Any()) : Has(margin);
    }

    private bool Has(int[] term) => terms.Exists(other => other.Length == term.Length && !other.Except(term).Any());
}
