using Sdgm.Data.Text;
using Sdgm.Data.Values;
using Sdgm.Formulas.Programs;
using Sdgm.Output.Documents;
using Sdgm.Results.Statistics;

namespace SdgmLang;

/// <summary>Leave-one-out cross-validation by Pareto-smoothed importance sampling, as in R's loo.</summary>
public sealed class LooResult
{
    /// <summary>Above this Pareto k, an observation's score is not reliable.</summary>
    public const double HighestGoodK = 0.7;

    internal LooResult(FitContents fit)
    {
        StoredDraws draws = fit.Draws.Value;
        int[] columns = draws.Of("log_lik");
        if (columns is [])
            throw new DataException($"{fit.Name}: there are no draws of log_lik; {Advice(fit)}");

        LeftOut RowOf(int column)
        {
            double[] values = draws.ValuesOf(column);
            if (!Array.TrueForAll(values, double.IsFinite))
                throw new DataException($"{TupleNames.FromCsv(draws.Columns[column])} is not finite in every draw");
            return LeftOut.Of(values);
        }

        LeftOut[] rows = Array.ConvertAll(columns, RowOf);
        Pointwise = Array.ConvertAll(rows, row => row.Elpd);
        ParetoK = Array.ConvertAll(rows, row => row.ParetoK);
        EffectiveParameters = rows.Sum(row => row.Penalty);
    }

    /// <summary>Each observation's log predictive density, had it been left out.</summary>
    public IReadOnlyList<double> Pointwise { get; }

    /// <summary>Each observation's diagnostic.</summary>
    public IReadOnlyList<double> ParetoK { get; }

    /// <summary>elpd_loo: the sum of the pointwise scores. Higher is better.</summary>
    public double Elpd => Pointwise.Sum();

    /// <summary>Its standard error.</summary>
    public double StandardError => ErrorOfSum(Pointwise);

    /// <summary>p_loo.</summary>
    public double EffectiveParameters { get; }

    /// <summary>How many observations have a k above <see cref="HighestGoodK"/>.</summary>
    public int HighK => ParetoK.Count(k => k > HighestGoodK);

    /// <summary>This score less another's, on the same observations, and its standard error.</summary>
    public (double Difference, double StandardError) Against(LooResult other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.Pointwise.Count, Pointwise.Count);
        return (Elpd - other.Elpd, ErrorOfSum([.. Pointwise.Zip(other.Pointwise, (own, theirs) => own - theirs)]));
    }

    private static double ErrorOfSum(IReadOnlyList<double> terms)
    {
        double mean = terms.Average();
        return Math.Sqrt(terms.Sum(term => (term - mean) * (term - mean)) * terms.Count / (terms.Count - 1));
    }

    private static string Advice(FitContents fit)
    {
        if (fit.Inputs is not null && fit.Summaries.Value.Exists(row => TupleNames.Whole(row.Name) == "log_lik"))
            return $"they were left out to save space, so fit again with {Messages.Advice.AllDraws}";
        return Directives.FormulaOf(fit.Inputs?.Program ?? "") is null
            ? "give the generated quantities a vector log_lik, with each observation's log likelihood"
            : $"fit again with {OptionNames.Current.Set(ProgramWriter.Pointwise, "1")}";
    }
}
