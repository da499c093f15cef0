using Sdgm.Inference.Algebra;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Starts;

/// <summary>
/// Stands in for the entries between locals where there are too many to measure, as with crossed effects. Conjugate
/// gradients solve with the true Hessian, and the measured one is adjusted to give the same answers from its diagonal.
/// </summary>
/// <param name="hessian">As measured, with a positive diagonal.</param>
/// <param name="multiply">The true Hessian's block of locals, times a vector.</param>
internal sealed class LocalSolver(SparseSymmetric hessian, Func<double[], double[]> multiply)
{
    // A Newton step needs only three digits or so.
    private const int MaxIterations = 40;
    private const double SquaredTolerance = 1e-6;

    private readonly SparsePattern pattern = hessian.Pattern;
    private double[][] responses = [];

    /// <summary>In gradients: a solve for each global and one for the step, each of half the most iterations.</summary>
    public static int UsualCost(int globals) => (globals + 1) * MaxIterations / 2;

    /// <summary>Makes the factors give the locals' true response to each global, and the true marginals.</summary>
    public void AdjustHessian()
    {
        double[][] columns = Loops.Items(pattern.Globals, global =>
            Loops.Numbers(pattern.Locals, j => hessian.GlobalRows(j)[global])
        );
        responses = Array.ConvertAll(columns, Solve);
        for (int global = 0; global < pattern.Globals; global++)
        {
            double[] excess = new double[pattern.Locals];
            for (int j = 0; j < pattern.Locals; j++)
            {
                double entry = hessian.Diagonal[j] * responses[global][j];
                hessian.GlobalRows(j)[global] = entry;
                excess[j] = entry - columns[global][j];
            }

            int position = pattern.Locals + global;
            hessian.Diagonal[position] = Math.Abs(hessian.Diagonal[position] + Dense.Dot(excess, responses[global]));
            Span<double> laterGlobals = hessian.GlobalRows(position);
            for (int later = 0; later < laterGlobals.Length; later++)
                laterGlobals[later] += Dense.Dot(excess, responses[global + 1 + later]);
        }
    }

    /// <summary>Makes a solve with the adjusted Hessian give the true Newton step.</summary>
    public void AdjustGradient(double[] gradient)
    {
        double[] step = Solve(gradient[..pattern.Locals]);
        double[] excess = Loops.Numbers(pattern.Locals, j => hessian.Diagonal[j] * step[j] - gradient[j]);
        Dense.AddMultiple(1, excess, gradient);
        for (int global = 0; global < responses.Length; global++)
            gradient[pattern.Locals + global] += Dense.Dot(excess, responses[global]);
    }

    private double[] Preconditioned(double[] vector) =>
        Loops.Numbers(vector.Length, j => vector[j] / hessian.Diagonal[j]);

    // The diagonal's own answer stands if the very first direction is not concave.
    private double[] Solve(double[] right)
    {
        double[] solution = new double[right.Length];
        double[] residual = (double[])right.Clone();
        double[] direction = Preconditioned(right);
        double squaredResidual = Dense.Dot(residual, direction);
        double smallEnough = SquaredTolerance * squaredResidual;
        for (int iteration = 0; iteration < MaxIterations && squaredResidual > smallEnough; iteration++)
        {
            double[] image = multiply(direction);
            double length = squaredResidual / Dense.Dot(direction, image);
            if (length is not (> 0 and < double.PositiveInfinity))
                return iteration == 0 ? direction : solution;

            Dense.AddMultiple(length, direction, solution);
            Dense.AddMultiple(-length, image, residual);
            double[] nextDirection = Preconditioned(residual);
            double nextSquaredResidual = Dense.Dot(residual, nextDirection);
            Dense.AddMultiple(nextSquaredResidual / squaredResidual, direction, nextDirection);
            direction = nextDirection;
            squaredResidual = nextSquaredResidual;
        }

        return solution;
    }
}
