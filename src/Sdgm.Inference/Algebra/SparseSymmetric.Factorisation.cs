namespace Sdgm.Inference.Algebra;

// L D L', for a Hessian that need not be positive definite. CSparse's keeps its factors private, and has no way to
// replace a pivot.
internal sealed partial class SparseSymmetric
{
    // A pivot this much smaller than its diagonal entry is rounding error, and one below minus the second is negative.
    private const double Singular = 1e-13;
    private const double ClearlyNegative = 1e3 * Singular;

    /// <summary>
    /// The diagonal must be positive. A coordinate whose pivot is negative is cut off from those before it,
    /// which turns a Newton step into steps of each group given the others.
    /// </summary>
    public SparseSymmetric Factorise()
    {
        var factor = new SparseSymmetric(Pattern, [.. Diagonal], [.. Local], [.. Global]);
        bool[] isCut = new bool[Pattern.Dimension];
        for (int j = 0; j < isCut.Length; j++)
        {
            isCut[j] = !(factor.Diagonal[j] > -ClearlyNegative * Diagonal[j]);
            if (isCut[j])
            {
                factor.Diagonal[j] = Diagonal[j];
                LocalRows(j).CopyTo(factor.LocalRows(j));
                GlobalRows(j).CopyTo(factor.GlobalRows(j));
            }

            factor.Diagonal[j] = Math.Max(Math.Abs(factor.Diagonal[j]), Singular * Diagonal[j]);
            factor.Eliminate(j);
        }

        if (isCut.Contains(true))
            factor.ClearRows(isCut);
        return factor;
    }

    private Span<double> LocalRows(int column) =>
        Local.AsSpan(Pattern.ColumnStarts[column]..Pattern.ColumnStarts[column + 1]);

    /// <summary>Takes a column's outer product off the later columns, and divides it by its pivot.</summary>
    private void Eliminate(int column)
    {
        double pivot = Diagonal[column];
        Span<double> local = LocalRows(column);
        Span<double> global = GlobalRows(column);
        ReadOnlySpan<int> localRows = Pattern.LocalRows(column);
        for (int i = 0; i < local.Length; i++)
        {
            int row = localRows[i];
            double ratio = local[i] / pivot;
            Diagonal[row] -= ratio * local[i];
            Dense.AddMultiple(-ratio, global, GlobalRows(row));
            SubtractFromLocalRows(row, ratio, localRows[(i + 1)..], local[(i + 1)..]);
        }

        int firstGlobal = Pattern.Dimension - global.Length;
        for (int i = 0; i < global.Length; i++)
        {
            Diagonal[firstGlobal + i] -= global[i] / pivot * global[i];
            Dense.AddMultiple(-global[i] / pivot, global[(i + 1)..], GlobalRows(firstGlobal + i));
        }

        foreach (ref double entry in local)
            entry /= pivot;
        foreach (ref double entry in global)
            entry /= pivot;
    }

    // Where the pattern has no fill, what falls outside it is dropped.
    private void SubtractFromLocalRows(int column, double ratio, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        int entry = Pattern.ColumnStarts[column];
        int end = Pattern.ColumnStarts[column + 1];
        for (int i = 0; i < rows.Length; i++)
        {
            while (entry < end && Pattern.Rows[entry] < rows[i])
                entry++;
            if (entry < end && Pattern.Rows[entry] == rows[i])
                Local[entry] -= ratio * values[i];
        }
    }

    private void ClearRows(bool[] isCut)
    {
        for (int entry = 0; entry < Local.Length; entry++)
        {
            if (isCut[Pattern.Rows[entry]])
                Local[entry] = 0;
        }

        for (int row = Pattern.Locals; row < Pattern.Dimension; row++)
        {
            if (!isCut[row])
                continue;
            for (int column = 0; column < row; column++)
                GlobalRows(column)[^(Pattern.Dimension - row)] = 0;
        }
    }
}
