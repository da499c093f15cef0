using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>
/// A point with the value and slopes of an objective there. Where they are not finite it has no slopes.
/// </summary>
internal sealed record Evaluated(double[] Point, double Value, double[] Slopes)
{
    public static Evaluated Failed(double[] point) => new(point, double.NegativeInfinity, []);
}

/// <summary>
/// Climbs by L-BFGS. MathNet's own throws where the objective is not finite, as a density often is, and takes no
/// metric.
/// </summary>
internal sealed class QuasiNewton(Func<double[], Evaluated> objective, Evaluated start, int memory)
{
    private const double Shortening = 0.25;
    private const int MaxTrials = 40;

    // A step that leaves more than this share of the slope along it is tried longer.
    private const double SteepShare = 0.9;

    private List<Change> changes = [];

    public Evaluated Best { get; private set; } = start;

    /// <summary>False if no step gains.</summary>
    /// <param name="metric">Roughly the inverse curvature of each coordinate.</param>
    /// <param name="longest">The most that a step may be, as a multiple of its direction.</param>
    public bool Step(double[] metric, Func<double[], double> longest)
    {
        double[] direction = Direction(metric);
        Evaluated? next = Search(direction, longest(direction));
        if (next is null)
        {
            // What it remembers may be to blame.
            bool mayRetry = changes.Count > 0;
            changes = [];
            return mayRetry && Step(metric, longest);
        }

        var change = new Change(Difference(next.Point, Best.Point), Difference(Best.Slopes, next.Slopes));
        if (change.Curvature > 0)
            changes = [.. changes.TakeLast(memory - 1), change];
        Best = next;
        return true;
    }

    private static double[] Difference(double[] a, double[] b) => Loops.Numbers(a.Length, i => a[i] - b[i]);

    private double[] Direction(double[] metric)
    {
        double[] direction = [.. Best.Slopes];
        double[] shares = new double[changes.Count];
        for (int i = changes.Count - 1; i >= 0; i--)
        {
            shares[i] = Dense.Dot(changes[i].OfPoint, direction) / changes[i].Curvature;
            Dense.AddMultiple(-shares[i], changes[i].OfSlopes, direction);
        }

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

    private Evaluated? Search(double[] direction, double longest)
    {
        double firstSlope = Dense.Dot(Best.Slopes, direction);
        double length = Math.Min(1, longest);
        Evaluated? gained = null;
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            double[] point = [.. Best.Point];
            Dense.AddMultiple(length, direction, point);
            Evaluated found = objective(point);
            bool gains = found.Value > (gained ?? Best).Value;
            if (!gains && gained is not null)
                break;

            gained = gains ? found : null;
            length = gains ? length / Shortening : length * Shortening;
            if (gains && (length > longest || Dense.Dot(found.Slopes, direction) < SteepShare * firstSlope))
                break;
        }

        return gained;
    }

    private sealed record Change(double[] OfPoint, double[] OfSlopes)
    {
        public double Curvature { get; } = Dense.Dot(OfPoint, OfSlopes);
    }
}
