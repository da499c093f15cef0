using Sdgm.Runtime;

namespace Sdgm.Formulas.Sources;

/// <summary>
/// Finds the columns of a matrix that earlier ones add up to, by a Cholesky factor of their products.
/// </summary>
internal static class Collinearity
{
    // The share of a column's sum of squares that must be its own. Rounding leaves far less.
    private const double MinShare = 1e-11;

    /// <summary>The matrix is stored row by row.</summary>
    public static int[] Redundant(double[] matrix, int width, bool startsWithIntercept)
    {
        double[][] factor = Products(matrix, width, startsWithIntercept);
        List<int> redundant = [];
        for (int i = 0; i < width; i++)
        {
            double[] row = factor[i];
            double whole = row[i];
            for (int j = 0; j < i; j++)
            {
                double rest = row[j] - Dense.Dot(row.AsSpan(0, j), factor[j]);
                row[j] = factor[j][j] == 0 ? 0 : rest / factor[j][j];
            }

            double own = whole - Dense.Dot(row.AsSpan(0, i), row);
            bool isRedundant = double.IsFinite(whole) && own <= MinShare * whole;
            row[i] = isRedundant || !double.IsFinite(own) ? 0 : Math.Sqrt(own);
            if (isRedundant)
                redundant.Add(i);
        }

        return [.. redundant];
    }

    // Beside an intercept the first row is taken off the others, so that a large mean costs no digits.
    private static double[][] Products(double[] matrix, int width, bool startsWithIntercept)
    {
        double[][] products = Loops.Items(width, i => new double[i + 1]);
        int[] filled = new int[width];
        double[] values = new double[width];
        for (int start = 0; start < matrix.Length; start += width)
        {
            int count = 0;
            for (int i = 0; i < width; i++)
            {
                values[count] = matrix[start + i] - (startsWithIntercept && i > 0 ? matrix[i] : 0);
                filled[count] = i;
                count += values[count] == 0 ? 0 : 1;
            }

            for (int a = 0; a < count; a++)
            {
                for (int b = 0; b <= a; b++)
                    products[filled[a]][filled[b]] += values[a] * values[b];
            }
        }

        return products;
    }
}
