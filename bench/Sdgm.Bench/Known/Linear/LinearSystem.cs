using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;
using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Linear;

/// <summary>A factor of a Gaussian density: a weighted sum of elements is normal about a value.</summary>
internal sealed record Row(Term[] Terms, double Value, double Sd);

/// <summary>The Gaussian distribution that some rows define, solved by preconditioned conjugate gradients.</summary>
internal sealed class LinearSystem
{
    // A longer row would fill the precision matrix, and is applied by itself.
    private const int MaxTermsOfSparseRow = 16;

    private const double Tolerance = 1e-11;
    private const int MaxIterations = 50_000;

    private readonly IReadOnlyList<Row> rows;
    private readonly Row[] longRows;
    private readonly CompressedColumnStorage<double> precisionOfShortRows;
    private readonly Action<double[], double[]> precondition;

    /// <param name="size">The number of elements.</param>
    /// <param name="rows">Those that are short must make a proper distribution by themselves.</param>
    /// <param name="hasSparseFactor">Whether a Cholesky factor stays sparse, as a random graph's does not.</param>
    public LinearSystem(int size, IReadOnlyList<Row> rows, bool hasSparseFactor)
    {
        Size = size;
        this.rows = rows;
        longRows = [.. rows.Where(row => row.Terms.Length > MaxTermsOfSparseRow)];
        precisionOfShortRows = PrecisionOf(rows.Where(row => row.Terms.Length <= MaxTermsOfSparseRow));
        precondition = hasSparseFactor
            ? SparseCholesky.Create(precisionOfShortRows, ColumnOrdering.MinimumDegreeAtPlusA).Solve
            : DividingByDiagonal();
        Mean = Fitted(row => row.Value);
    }

    public int Size { get; }

    public double[] Mean { get; }

    /// <summary>A draw, less the mean.</summary>
    public double[] Deviation(Dice dice) => Fitted(row => dice.Gaussian(0, row.Sd));

    /// <summary>Of each element, given all the others.</summary>
    public double[] ConditionalSds()
    {
        double[] precisions = new double[Size];
        foreach (Row row in rows)
        {
            foreach (Term term in row.Terms)
                precisions[term.Element] += Math.Pow(term.Weight / row.Sd, 2);
        }

        return Array.ConvertAll(precisions, precision => 1 / Math.Sqrt(precision));
    }

    /// <summary>Of a contrast with each element.</summary>
    public double[] Covariances(Contrast contrast) => Solve(contrast.Dense(Size));

    public double Sd(Contrast contrast) => Math.Sqrt(contrast.Of(Covariances(contrast)));

    private static void AddMultiple(Row row, double multiple, double[] total)
    {
        foreach (Term term in row.Terms)
            total[term.Element] += multiple * term.Weight;
    }

    private CompressedColumnStorage<double> PrecisionOf(IEnumerable<Row> shortRows)
    {
        var entries = new CoordinateStorage<double>(Size, Size, Size);
        foreach (Row row in shortRows)
        {
            foreach (Term first in row.Terms)
            {
                foreach (Term second in row.Terms)
                    entries.At(first.Element, second.Element, first.Weight * second.Weight / (row.Sd * row.Sd));
            }
        }

        return SparseMatrix.OfIndexed(entries);
    }

    private Action<double[], double[]> DividingByDiagonal()
    {
        double[] diagonal = [.. Enumerable.Range(0, Size).Select(i => precisionOfShortRows.At(i, i))];
        return (given, result) =>
        {
            for (int i = 0; i < Size; i++)
                result[i] = given[i] / diagonal[i];
        };
    }

    /// <summary>The weighted least-squares solution, for some values of the rows.</summary>
    private double[] Fitted(Func<Row, double> valueOf)
    {
        double[] right = new double[Size];
        foreach (Row row in rows)
            AddMultiple(row, valueOf(row) / (row.Sd * row.Sd), right);
        return Solve(right);
    }

    private void MultiplyByPrecision(double[] vector, double[] product)
    {
        precisionOfShortRows.Multiply(vector, product);
        foreach (Row row in longRows)
            AddMultiple(row, row.Terms.Sum(term => term.Weight * vector[term.Element]) / (row.Sd * row.Sd), product);
    }

    private double[] Solve(double[] right)
    {
        double[] solution = new double[Size];
        double[] residual = [.. right];
        double[] scaled = new double[Size];
        double[] product = new double[Size];
        precondition(residual, scaled);
        double[] direction = [.. scaled];
        double norm = Vector.DotProduct(Size, residual, scaled);
        double goal = norm * Tolerance * Tolerance;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            if (norm <= goal)
                return solution;

            MultiplyByPrecision(direction, product);
            double step = norm / Vector.DotProduct(Size, direction, product);
            for (int i = 0; i < Size; i++)
            {
                solution[i] += step * direction[i];
                residual[i] -= step * product[i];
            }

            precondition(residual, scaled);
            double nextNorm = Vector.DotProduct(Size, residual, scaled);
            for (int i = 0; i < Size; i++)
                direction[i] = scaled[i] + nextNorm / norm * direction[i];
            norm = nextNorm;
        }

        throw new InvalidOperationException("Conjugate gradients did not converge, so the truth is not known.");
    }
}
