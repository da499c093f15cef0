using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// Climbs the ELBO of independent normals, on eight fixed draws, by L-BFGS (Giordano, Ingram and Broderick, 2024). A step
/// costs one gradient, so it brings a start near the posterior for less than one Hessian of many globals would cost.
/// </summary>
internal sealed class MeanFieldSearch(Target target, LaneArray noise)
{
    private const int MostSteps = 150;
    private const int Memory = 8;
    private const double FirstSpread = 0.03;

    // It ends once it gains less than this over the steps that it remembers.
    private const double SettledGain = 0.3;

    // The line search. No step changes a log spread by more than the first.
    private const double MostLogChange = 1.5;
    private const double Shortening = 0.25;
    private const int MostShortenings = 25;

    // At the optimum, the ELBO's curvature in a log spread is two.
    private const double StepOfLogSpread = 0.5;

    private readonly int dimension = noise.Length;
    private readonly LaneArray draws = new(noise.Length);

    /// <summary>Null if some of the first draws have no density.</summary>
    public Gaussian? Run(double[] start, CancellationToken cancellation)
    {
        State state = At([.. start, .. Loops.Numbers(dimension, _ => Math.Log(FirstSpread))]);
        if (!double.IsFinite(state.Elbo))
            return null;

        List<Change> changes = [];
        List<double> elbos = [state.Elbo];
        for (int step = 0; step < MostSteps && !cancellation.IsCancellationRequested; step++)
        {
            if (Search(state, Direction(state, changes)) is not { } next)
                break;

            var change = new Change(Difference(next.Point, state.Point), Difference(state.Slopes, next.Slopes));
            if (change.Curvature > 0)
                changes = [.. changes.TakeLast(Memory - 1), change];
            state = next;
            elbos.Add(state.Elbo);
            if (elbos.Count > Memory && state.Elbo - elbos[^(Memory + 1)] < SettledGain)
                break;
        }

        var precision = new SparseSymmetric(target.Pattern);
        for (int j = 0; j < dimension; j++)
            precision.Diagonal[j] = Math.Exp(-2 * state.Point[dimension + j]);
        return new(state.Point[..dimension], precision, state.Elbo);
    }

    private static double[] Difference(double[] a, double[] b) => Loops.Numbers(a.Length, i => a[i] - b[i]);

    /// <summary>The two loops of L-BFGS, about the natural gradient.</summary>
    private double[] Direction(State state, List<Change> changes)
    {
        double[] direction = [.. state.Slopes];
        double[] shares = new double[changes.Count];
        for (int i = changes.Count - 1; i >= 0; i--)
        {
            shares[i] = Dense.Dot(changes[i].OfPoint, direction) / changes[i].Curvature;
            Dense.AddMultiple(-shares[i], changes[i].OfSlopes, direction);
        }

        double[] metric = Loops.Numbers(2 * dimension, j =>
            j < dimension ? Math.Exp(2 * state.Point[dimension + j]) : StepOfLogSpread
        );
        double scale = changes is [.., var last]
            ? last.Curvature / Loops.Sum(metric.Length, j => metric[j] * last.OfSlopes[j] * last.OfSlopes[j])
            : 1;
        for (int j = 0; j < direction.Length; j++)
            direction[j] *= scale * metric[j];

        for (int i = 0; i < changes.Count; i++)
        {
            double back = Dense.Dot(changes[i].OfSlopes, direction) / changes[i].Curvature;
            Dense.AddMultiple(shares[i] - back, changes[i].OfPoint, direction);
        }

        return direction;
    }

    private State? Search(State from, double[] direction)
    {
        double length = Math.Min(1, MostLogChange / Loops.Max(dimension, j => Math.Abs(direction[dimension + j])));
        for (int trial = 0; trial < MostShortenings; trial++, length *= Shortening)
        {
            double[] point = [.. from.Point];
            Dense.AddMultiple(length, direction, point);
            State found = At(point);
            if (found.Elbo > from.Elbo)
                return found;
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private State At(double[] point)
    {
        double entropy = 0;
        for (int j = 0; j < dimension; j++)
        {
            draws[j] = point[j] + Math.Exp(point[dimension + j]) * noise[j];
            entropy += point[dimension + j];
        }

        Lanes values = target.Evaluate(draws.Span, Wanted.ValueAndGradient);
        if (!target.Usable(values).All)
            return new(point, double.NegativeInfinity, []);

        double[] slopes = new double[point.Length];
        for (int j = 0; j < dimension; j++)
        {
            slopes[j] = target.Gradient[j].Mean();
            slopes[dimension + j] = 1 + (target.Gradient[j] * (draws[j] - point[j])).Mean();
        }

        return new(point, values.Mean() + entropy, slopes);
    }

    /// <summary>A point holds the means, and then the log spreads.</summary>
    private sealed record State(double[] Point, double Elbo, double[] Slopes);

    private sealed record Change(double[] OfPoint, double[] OfSlopes)
    {
        public double Curvature { get; } = Dense.Dot(OfPoint, OfSlopes);
    }
}
