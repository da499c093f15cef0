using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>
/// Stands in for the entries between locals where there are too many to measure, as with crossed effects. Conjugate gradients
/// solve with the true Hessian, and the measured one is then adjusted to give the same answers from its diagonal alone.
/// </summary>
/// <param name="hessian">As measured, with a positive diagonal.</param>
/// <param name="multiply">The true Hessian's block of locals, times a vector.</param>
internal sealed class LocalSolver(SparseSymmetric hessian, Func<double[], double[]> multiply)
{
    /// <summary>Each global costs a solve.</summary>
    public const int MostGlobals = 32;

    public const int MostIterations = 40;
    private const double SquaredTolerance = 1e-6;

    private readonly SparsePattern pattern = hessian.Pattern;
    private double[][] responses = [];

    /// <summary>Makes the Hessian's factors give the locals' true response to each global, and the globals' true marginal precision.</summary>
    public void AdjustHessian()
    {
        double[][] columns = Loops.Items(pattern.Globals, g =>
            Loops.Numbers(pattern.Locals, j => hessian.GlobalRows(j)[g])
        );
        responses = Array.ConvertAll(columns, Solve);
        for (int g = 0; g < pattern.Globals; g++)
        {
            double[] excess = Loops.Numbers(pattern.Locals, j =>
                (hessian.GlobalRows(j)[g] = hessian.Diagonal[j] * responses[g][j]) - columns[g][j]
            );
            hessian.Diagonal[pattern.Locals + g] = Math.Abs(
                hessian.Diagonal[pattern.Locals + g] + Dense.Dot(excess, responses[g])
            );
            for (int later = g + 1; later < pattern.Globals; later++)
                hessian.GlobalRows(pattern.Locals + g)[later - g - 1] += Dense.Dot(excess, responses[later]);
        }
    }

    /// <summary>Makes a solve with the adjusted Hessian give the true Newton step.</summary>
    public void AdjustGradient(double[] gradient)
    {
        double[] step = Solve(gradient[..pattern.Locals]),
            excess = Loops.Numbers(pattern.Locals, j => hessian.Diagonal[j] * step[j] - gradient[j]);
        Dense.AddMultiple(1, excess, gradient);
        for (int g = 0; g < responses.Length; g++)
            gradient[pattern.Locals + g] += Dense.Dot(excess, responses[g]);
    }

    // Preconditioned by the diagonal, which is also the answer if the very first direction is not concave.
    private double[] Solve(double[] right)
    {
        double[] Scaled(double[] vector) => Loops.Numbers(vector.Length, j => vector[j] / hessian.Diagonal[j]);
        double[] solution = new double[right.Length],
            residual = (double[])right.Clone(),
            direction = Scaled(right);
        double size = Dense.Dot(residual, direction),
            enough = SquaredTolerance * size;
        for (int iteration = 0; iteration < MostIterations && size > enough; iteration++)
        {
            double[] image = multiply(direction);
            double length = size / Dense.Dot(direction, image);
            if (!(length is > 0 and < double.PositiveInfinity))
                return iteration == 0 ? direction : solution;
            Dense.AddMultiple(length, direction, solution);
            Dense.AddMultiple(-length, image, residual);
            double[] next = Scaled(residual);
            double earlier = size;
            size = Dense.Dot(residual, next);
            Dense.AddMultiple(size / earlier, direction, next);
            direction = next;
        }

        return solution;
    }
}
