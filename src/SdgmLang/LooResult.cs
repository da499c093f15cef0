using Sdgm.Data.Values;
using Sdgm.Formulas.Programs;
using Sdgm.Output.Documents;
using Sdgm.Output.Folders;
using Sdgm.Results.Statistics;

namespace SdgmLang;

/// <summary>Leave-one-out cross-validation by Pareto-smoothed importance sampling, as in R's loo.</summary>
public sealed class LooResult
{
    /// <summary>Above this Pareto k, an observation's score is not reliable.</summary>
    public const double HighestGoodK = 0.7;

    internal LooResult(StoredDraws draws, StoredFit? fit)
    {
        int[] columns = draws.Of("log_lik");
        if (columns is [])
            throw new DataException($"{fit?.Folder ?? "the draws"}: there are no draws of log_lik; {Advice(fit)}");
        if (
            columns.Where(column => !Array.TrueForAll(draws.Values[column], double.IsFinite)).ToArray()
            is [var faulty, ..]
        )
            throw new DataException($"{TupleNames.FromCsv(draws.Columns[faulty])} is not finite in every draw");

        LeftOut[] rows = Array.ConvertAll(columns, column => LeftOut.Of(draws.Values[column]));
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

    private static string Advice(StoredFit? fit)
    {
        if (fit?.Summaries.Exists(row => TupleNames.Whole(row.Name) == "log_lik") == true)
            return "they were left out to save space, so fit again with --all-draws";
        return Directives.FormulaOf(fit?.Program ?? "") is null
            ? "give the generated quantities a vector log_lik, with each observation's log likelihood"
            : $"fit again with --set {ProgramWriter.Pointwise}=1";
    }
}
