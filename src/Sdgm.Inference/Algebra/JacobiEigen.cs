using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>
/// Jacobi's rotations, for the one small matrix that every run meets. Loading MathNet's linear algebra for it would
/// add 2% to a typical run.
/// </summary>
internal static class JacobiEigen
{
    // They converge quadratically, in under ten.
    private const int MaxSweeps = 30;

    // An entry that is this small beside its row's and its column's diagonal is lost in rounding.
    private const double Negligible = 1e-15;

    /// <summary>Of a symmetric matrix's first rows and columns.</summary>
    public static SymmetricEigen Of(double[,] matrix, int size)
    {
        double[][] rows = Loops.Items(size, i => Loops.Numbers(size, j => matrix[i, j]));
        double[][] vectors = Loops.Items(size, i => Loops.Numbers(size, j => i == j ? 1 : 0));
        bool hasRotated = true;
        for (int sweep = 0; sweep < MaxSweeps && hasRotated; sweep++)
        {
            hasRotated = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                    hasRotated |= Clear(rows, vectors, p, q);
            }
        }

        int[] order = new int[size];
        for (int i = 0; i < size; i++)
            order[Loops.Where(size, j => rows[j][j] < rows[i][i] || (rows[j][j] == rows[i][i] && j < i)).Length] = i;
        return new(Loops.Numbers(size, i => rows[order[i]][order[i]]), Loops.Items(size, i => vectors[order[i]]));
    }

    /// <summary>Rotates two coordinates so that their entry is zero. False if it already is.</summary>
    private static bool Clear(double[][] rows, double[][] vectors, int p, int q)
    {
        if (!(Math.Abs(rows[p][q]) > Negligible * (Math.Abs(rows[p][p]) + Math.Abs(rows[q][q]))))
            return false;

        double angle = 0.5 * Math.Atan(2 * rows[p][q] / (rows[q][q] - rows[p][p]));
        double cosine = Math.Cos(angle);
        double sine = Math.Sin(angle);
        foreach (double[] row in rows)
            Rotate(ref row[p], ref row[q], cosine, sine);
        for (int j = 0; j < rows.Length; j++)
        {
            Rotate(ref rows[p][j], ref rows[q][j], cosine, sine);
            Rotate(ref vectors[p][j], ref vectors[q][j], cosine, sine);
        }

        return true;
    }

    private static void Rotate(ref double a, ref double b, double cosine, double sine)
    {
        double first = a;
        a = cosine * first - sine * b;
        b = sine * first + cosine * b;
    }
}
