using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>Finds the ends of a symmetric matrix's spectrum from its products with one vector at a time.</summary>
internal static class Lanczos
{
    // An image that leaves the space by less than this share of its length has nothing more to show.
    private const double ClosedSpace = 1e-6;

    /// <summary>Estimates of eigenvectors, with rising eigenvalues. It stops at a product that is not finite.</summary>
    public static List<RitzPair> Run(Func<double[], double[]> multiply, double[] start, int maxSteps)
    {
        List<double[]> basis = [];
        int steps = Math.Min(maxSteps, start.Length);
        double[,] projected = new double[steps, steps];
        for (double[] next = start; basis.Count < steps; )
        {
            double length = Length(next);
            double[] vector = Array.ConvertAll(next, entry => entry / length);
            next = multiply(vector);
            double lengthOfImage = Length(next);
            if (!double.IsFinite(lengthOfImage))
                break;

            basis.Add(vector);
            RemoveKnownParts(next, basis, projected);
            if (!(Length(next) > ClosedSpace * lengthOfImage))
                break;
        }

        (double[] values, double[][] weights) = JacobiEigen.Of(projected, basis.Count);
        RitzPair PairOf(int i) =>
            new(values[i], weights[i][0] * weights[i][0] * start.Length, () => Combination(basis, weights[i]));
        return [.. Loops.Items(basis.Count, PairOf)];
    }

    private static double Length(double[] vector) => Math.Sqrt(Dense.Dot(vector, vector));

    // The second pass removes what rounding has left.
    private static void RemoveKnownParts(double[] image, List<double[]> basis, double[,] projected)
    {
        int last = basis.Count - 1;
        for (int pass = 0; pass < 2 * basis.Count; pass++)
        {
            int known = pass % basis.Count;
            double part = Dense.Dot(basis[known], image);
            Dense.AddMultiple(-part, basis[known], image);
            projected[known, last] += part;
            projected[last, known] = projected[known, last];
        }
    }

    private static double[] Combination(List<double[]> basis, double[] weights)
    {
        double[] sum = new double[basis[0].Length];
        for (int i = 0; i < basis.Count; i++)
            Dense.AddMultiple(weights[i], basis[i], sum);
        return sum;
    }
}
