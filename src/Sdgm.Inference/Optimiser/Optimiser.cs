using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference;

internal enum Ending
{
    Converged,
    ReachedCap,
    Cancelled,

    /// <summary>A coordinate's spread or mean grew without bound.</summary>
    RanAway,
}

internal sealed record TracePoint(int Iteration, double Elbo);

/// <summary>How an optimisation went. The restless coordinate is the one that was still moving most, if it did not converge.</summary>
internal sealed record Optimisation(
    Ending Ending,
    int Iterations,
    IReadOnlyList<TracePoint> Trace,
    long UnusableDraws,
    int? RestlessCoordinate
);

/// <summary>Decides the rate of each step and when to stop. docs/method.md describes the three phases.</summary>
internal sealed class Optimiser(Crew<Approximation> crew, InferenceOptions options, long costOfBatch)
{
    private const int GaussianSteps = 40,
        ShortestWindow = 100;
    private const double Rate = 0.03,
        SettledDrift = 0.1,
        SettledGain = 0.1,
        QuietDimension = 5000;

    // Steps of cooling for each step before it.
    private const double Cooling = 1.5;

    // The start has the right scale to within a few factors of e, unless there is no right scale.
    private const double RunawayLogScale = 15;

    // A ridge this much longer than it is wide has no end that double precision can find.
    private const double EndlessRidge = 1e8;
    private const int StepsPerTracePoint = 24,
        GlobalsWatchedSingly = 24;

    private readonly Approximation q = crew.Lead;
    private readonly Stepper stepper = new(crew, options.Seed);
    private readonly MapParameters average = crew.Lead.Map.Blank(),
        latest = crew.Lead.Map.Blank();
    private readonly double[] firstLogScales = crew.Lead.Map.LogScale.ToArray();
    private readonly List<TracePoint> trace = [];
    private readonly List<double> untraced = [];

    // A small model's steps cost less than starting the process, so it takes more of them for the last bit of accuracy.
    private readonly int fewestIterations = Math.Max(
        options.FewestIterations,
        (int)Math.Min(Math.Min(5000, options.MostIterations / 2), 2e7 / costOfBatch)
    );

    // Each coordinate's jitter adds to the ELBO's loss and to the variance of the globals' gradients. Only cooling removes it, so waiting is no use.
    private readonly double jitter = Math.Max(1, crew.Lead.Dimension / QuietDimension);
    private int expectedSteps = 1000;

    private bool MustStop =>
        stepper.Iterations + crew.Size > options.MostIterations || options.Cancellation.IsCancellationRequested;

    /// <summary>Leaves the result in the approximation.</summary>
    public Optimisation Run()
    {
        if (q.Dimension == 0)
            return Finish(Ending.Converged, null);
        if (Runaway() is { } hopeless)
            return Finish(Ending.RanAway, hopeless);
        Advance(GaussianSteps, _ => Rate, averagesFrom: 0);
        q.Map.CopyFrom(average);
        stepper.FreeShapes();

        // Windows grow with the run, so that a slow climb shows up however gentle it is.
        Snapshot? earlier = null;
        double[]? lastChanges = null;
        int? restless = null;
        for (bool settled = false; !settled; )
        {
            if (MustStop)
                return Stopped(restless);
            expectedSteps = Math.Max(expectedSteps, 3 * stepper.Iterations);
            Advance(Math.Max(ShortestWindow, stepper.Iterations / 3), _ => Rate, averagesFrom: 0);
            if (Runaway() is { } runaway)
                return Finish(Ending.RanAway, runaway);
            Snapshot now = SnapshotOfAverage();
            if (earlier is not null)
            {
                (double gain, double error) = now.GainOver(earlier);
                double[] changes = now.ChangesFrom(earlier);
                (double[] lasting, int largest) = Lasting(changes, lastChanges ?? changes);
                double allowedDrift = SettledDrift * Math.Sqrt(jitter);
                settled =
                    gain < SettledGain * jitter + error
                    && (Drift(changes) < allowedDrift || Drift(lasting) < allowedDrift / 2)
                    && stepper.Iterations * (1 + Cooling) >= fewestIterations
                    && !MustStop;
                (restless, lastChanges) = (largest % q.Dimension, changes);
            }

            earlier = now;
        }

        int cooling = Math.Min((int)(stepper.Iterations * Cooling), options.MostIterations - stepper.Iterations);
        expectedSteps = stepper.Iterations + cooling;
        Advance(cooling, step => Rate * Math.Pow(1 - 0.8 * step / cooling, 2), averagesFrom: cooling / 2);
        q.Map.CopyFrom(average);
        return Finish(
            options.Cancellation.IsCancellationRequested ? Ending.Cancelled
                : 2 * cooling < ShortestWindow ? Ending.ReachedCap
                : Ending.Converged,
            null
        );
    }

    /// <summary>Noise turns back from one window to the next, and a true drift keeps its way.</summary>
    private static (double[] Changes, int Largest) Lasting(double[] changes, double[] earlier)
    {
        double[] lasting = new double[changes.Length];
        int largest = 0;
        for (int i = 0; i < lasting.Length; i++)
        {
            lasting[i] = changes[i] * earlier[i] <= 0 ? 0 : double.MinMagnitude(changes[i], earlier[i]);
            if (double.IsNaN(lasting[i]) || Math.Abs(lasting[i]) > Math.Abs(lasting[largest]))
                largest = i;
        }

        return (lasting, largest);
    }

    /// <summary>The largest change among the last globals, which steer the rest, or the typical change of the others if that is more.</summary>
    private double Drift(double[] changes)
    {
        int n = q.Dimension,
            others = n - Math.Min(q.Map.Pattern.Globals, GlobalsWatchedSingly);
        double largest = 0,
            squares = 0;
        for (int j = 0; j < n; j++)
        {
            double change = Math.Max(Math.Abs(changes[j]), Math.Abs(changes[n + j]));
            if (j < others)
                squares += change * change / others;
            else
                largest = Math.Max(largest, change);
        }

        return Math.Max(largest, Math.Sqrt(squares));
    }

    private Optimisation Stopped(int? restless)
    {
        if (trace.Count > 0 && stepper.Iterations > GaussianSteps)
            q.Map.CopyFrom(average);
        return Finish(options.Cancellation.IsCancellationRequested ? Ending.Cancelled : Ending.ReachedCap, restless);
    }

    private Optimisation Finish(Ending ending, int? position)
    {
        AddTracePoint();
        return new(
            ending,
            stepper.Iterations,
            trace,
            stepper.UnusableDraws,
            position is { } j ? q.Map.Pattern.Order[j] : null
        );
    }

    private void AddTracePoint()
    {
        if (untraced.Count > 0)
            trace.Add(new(stepper.Iterations, Loops.Sum(untraced.Count, i => untraced[i]) / untraced.Count));
        untraced.Clear();
    }

    /// <summary>Takes steps, and leaves in <see cref="average"/> the mean of the parameters over the later ones.</summary>
    private void Advance(int steps, Func<int, double> rate, int averagesFrom)
    {
        average.CopyFrom(q.Map);
        for (int step = 0, averaged = 0; step < steps && !MustStop; step += crew.Size)
        {
            if (stepper.Step(rate(step)) is { } elbo)
                untraced.Add(elbo);
            if (stepper.Iterations % StepsPerTracePoint == 0)
            {
                AddTracePoint();
                options.Progress?.Invoke(
                    "fitting",
                    Math.Min(1, stepper.Iterations / (double)Math.Min(expectedSteps, options.MostIterations))
                );
            }

            // Momentum makes neighbouring steps alike, so every fourth is enough.
            if (step >= averagesFrom && (step + crew.Size) % 4 == 0)
            {
                double share = 1.0 / ++averaged;
                crew.Share(average.All.Length, (start, length) => Blend(share, start, length));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Blend(double share, int start, int length)
    {
        Span<Lanes> mean = average.All.Span.Slice(start, length),
            now = q.Map.All.Span[start..];
        for (int i = 0; i < mean.Length; i++)
            mean[i] = LaneMath.Fma(share, now[i] - mean[i], mean[i]);
    }

    private Snapshot SnapshotOfAverage()
    {
        latest.CopyFrom(q.Map);
        q.Map.CopyFrom(average);
        var snapshot = new Snapshot(crew, options.Seed);
        q.Map.CopyFrom(latest);
        return snapshot;
    }

    private int? Runaway()
    {
        for (int j = 0; j < q.Dimension; j++)
        {
            double logScale = q.Map.LogScale[j];
            if (
                !(
                    logScale - firstLogScales[j] < RunawayLogScale
                    && Math.Exp(logScale) + Math.Abs(q.Map.Location[j] + q.Target.Origin[j]) < GaussianNewton.Runaway
                )
            )
                return j;
            if (Math.Exp(logScale) > EndlessRidge * q.ConditionalSpreads[j])
                return j;
        }

        return null;
    }
}
