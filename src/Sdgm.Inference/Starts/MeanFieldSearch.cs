using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;

namespace Sdgm.Inference.Starts;

/// <summary>
/// Climbs the ELBO of independent normals, on eight fixed draws, by L-BFGS (Giordano, Ingram and Broderick, 2024). A
/// step costs one gradient, so it brings a start near the posterior for less than one Hessian of many globals would
/// cost.
/// </summary>
internal sealed class MeanFieldSearch(Target target, LaneArray noise)
{
    private const int MaxSteps = 150;
    private const int Memory = 8;
    private const double FirstSd = 0.03;

    // It ends once it gains less than this over the steps that it remembers.
    private const double SettledGain = 0.3;

    // No step changes a log sd by more than this.
    private const double MaxLogChange = 1.5;

    // At the optimum, the ELBO's curvature in a log sd is two.
    private const double StepOfLogSd = 0.5;

    private readonly int dimension = noise.Length;
    private readonly LaneArray draws = new(noise.Length);

    /// <summary>Null if some of the first draws have no density.</summary>
    public Gaussian? Run(double[] start, CancellationToken cancellation)
    {
        Evaluated first = At([.. start, .. Loops.Numbers(dimension, _ => Math.Log(FirstSd))]);
        if (!double.IsFinite(first.Value))
            return null;

        var search = new QuasiNewton(At, first, Memory);
        List<double> elbos = [first.Value];
        while (
            elbos.Count <= MaxSteps
            && !cancellation.IsCancellationRequested
            && search.Step(Metric(search.Best), Longest)
        )
        {
            elbos.Add(search.Best.Value);
            if (elbos.Count > Memory && elbos[^1] - elbos[^(Memory + 1)] < SettledGain)
                break;
        }

        Evaluated state = search.Best;
        var precision = new SparseSymmetric(target.Pattern);
        for (int j = 0; j < dimension; j++)
            precision.Diagonal[j] = Math.Exp(-2 * state.Point[dimension + j]);
        return new(state.Point[..dimension], precision, state.Value);
    }

    /// <summary>That of the natural gradient.</summary>
    private double[] Metric(Evaluated state) =>
        Loops.Numbers(2 * dimension, j => j < dimension ? Math.Exp(2 * state.Point[dimension + j]) : StepOfLogSd);

    private double Longest(double[] direction) =>
        MaxLogChange / Loops.Max(dimension, j => Math.Abs(direction[dimension + j]));

    /// <summary>A point holds the means, and then the log sds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Evaluated At(double[] point)
    {
        double entropy = 0;
        for (int j = 0; j < dimension; j++)
        {
            draws[j] = point[j] + Math.Exp(point[dimension + j]) * noise[j];
            entropy += point[dimension + j];
        }

        Lanes values = target.Evaluate(draws.Span, Wanted.ValueAndGradient);
        if (!target.Usable(values).All)
            return Evaluated.Failed(point);

        double[] slopes = new double[point.Length];
        for (int j = 0; j < dimension; j++)
        {
            slopes[j] = target.Gradient[j].Mean();
            slopes[dimension + j] = 1 + (target.Gradient[j] * (draws[j] - point[j])).Mean();
        }

        return new(point, values.Mean() + entropy, slopes);
    }
}
