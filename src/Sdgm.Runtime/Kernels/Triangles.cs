using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sdgm.Runtime.Kernels;

/// <summary>
/// Cholesky factors and triangular solves, a panel at a time, so that nearly all the work is in matrix products.
/// Every size must be a whole number of panels.
/// </summary>
internal static class Triangles
{
    public const int Panel = 2 * Slab.Tile;

    /// <summary>In place, from and to the lower triangle. It spoils what lies just above the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Factorise(Slab matrix, int size)
    {
        for (int start = 0; start < size; start += Panel)
        {
            Slab done = matrix.From(start, 0);
            Slab panel = matrix.From(start, start);
            int rows = size - start;
            panel.SubtractProduct(done, done.Transposed, rows, start, Panel);
            for (int j = 0; j < Panel; j++)
            {
                for (int k = 0; k < j; k++)
                    panel[j, j] -= panel[j, k] * panel[j, k];
                panel[j, j] = Vector.SquareRoot(panel[j, j]);
                Substitute(panel, j, panel.From(j + 1, 0).Transposed, Panel - j - 1);
            }

            SolvePanel(panel, panel.From(Panel, 0).Transposed, rows - Panel);
        }
    }

    /// <summary>
    /// Turns the adjoint of a factor L, in the lower triangle, into the symmetric S that has S L equal to it there.
    /// Below the diagonal S is the adjoint of the matrix, and on it twice that (Smith, 1995).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ReverseFactorise(Slab factor, Slab adjoint, int size)
    {
        for (int start = size - Panel; start >= 0; start -= Panel)
        {
            int end = start + Panel;
            int later = size - end;
            Slab corner = factor.From(start, start);
            Slab under = factor.From(end, start);
            Slab below = adjoint.From(end, start);
            below.SubtractProduct(adjoint.From(end, end), under, later, later, Panel);
            SolvePanel(Reversed(corner.Transposed, Panel), below.Transposed.WithRowsReversed(Panel), later);
            for (int i = 0; i < later; i++)
            {
                for (int k = 0; k < Panel; k++)
                    adjoint[start + k, end + i] = below[i, k];
            }

            adjoint.From(start, start).SubtractProduct(adjoint.From(start, end), under, Panel, later, Panel);
            ReverseCorner(corner, adjoint.From(start, start));
        }
    }

    /// <summary>Divides some columns, in place, by a lower triangular matrix.</summary>
    public static void Solve(Slab lower, Slab columns, int size, int count)
    {
        for (int start = 0; start < size; start += Panel)
        {
            columns.From(start, 0).SubtractProduct(lower.From(start, 0), columns, Panel, start, count);
            SolvePanel(lower.From(start, start), columns.From(start, 0), count);
        }
    }

    public static void SolveTransposed(Slab lower, Slab columns, int size, int count) =>
        Solve(Reversed(lower.Transposed, size), columns.WithRowsReversed(size), size, count);

    // Reversing both axes of an upper triangular matrix makes it lower triangular.
    private static Slab Reversed(Slab square, int size) => square.WithRowsReversed(size).WithColumnsReversed(size);

    private static void SolvePanel(Slab lower, Slab columns, int count)
    {
        for (int row = 0; row < Panel; row++)
            Substitute(lower, row, columns, count);
    }

    /// <summary>Finds one row of a solution from the rows above it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Substitute(Slab lower, int row, Slab columns, int count)
    {
        Vector<double> inverse = Vector<double>.One / lower[row, row];
        for (int column = 0; column < count; column++)
        {
            Vector<double> rest = columns[row, column];
            for (int k = 0; k < row; k++)
                rest -= lower[row, k] * columns[k, column];
            columns[row, column] = rest * inverse;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReverseCorner(Slab factor, Slab adjoint)
    {
        for (int k = Panel - 1; k >= 0; k--)
        {
            for (int i = Panel - 1; i >= k; i--)
            {
                Vector<double> rest = adjoint[i, k];
                for (int j = k + 1; j < Panel; j++)
                    rest -= adjoint[i, j] * factor[j, k];
                adjoint[i, k] = rest / factor[k, k];
                adjoint[k, i] = adjoint[i, k];
            }
        }
    }
}
