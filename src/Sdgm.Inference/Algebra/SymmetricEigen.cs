using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>The eigenvalues of a small symmetric matrix, in rising order, and their vectors.</summary>
internal sealed record SymmetricEigen(double[] Values, double[][] Vectors)
{
    /// <summary>Of the matrix's first rows and columns.</summary>
    public static SymmetricEigen Of(double[,] matrix, int size)
    {
        Evd<double> eigen = Matrix<double>.Build.Dense(size, size, (i, j) => matrix[i, j]).Evd(Symmetricity.Symmetric);
        return new(
            Loops.Numbers(size, i => eigen.EigenValues[i].Real),
            Loops.Items(size, i => eigen.EigenVectors.Column(i).ToArray())
        );
    }
}
