using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Variational;

/// <summary>The settings of one optimisation.</summary>
/// <param name="MinIterations">It goes on for about so many, even once it has converged.</param>
/// <param name="MaxIterations">The cap.</param>
internal sealed record OptimiserOptions(int MinIterations, int MaxIterations)
{
    /// <summary>Past so many iterations, a drift that gains no ELBO is left for the verdict to judge.</summary>
    public double PatientIterations { get; init; } = double.PositiveInfinity;

    /// <summary>How many times the usual gain of the ELBO counts as settled.</summary>
    public double Jitter { get; init; } = 1;

    /// <summary>Whether the tiny errors of very many coordinates, summed, outweigh those of the globals.</summary>
    public bool IsLargeMap { get; init; }

    /// <summary>Whether a start that is exact is the result. Steps would only add noise to it.</summary>
    public bool MayKeepStart { get; init; }
}

/// <summary>Decides each step's learning rate, and when to stop. docs/method.md describes the three phases.</summary>
internal sealed class Optimiser(Workers<Approximation> approximations, OptimiserOptions options, RunContext context)
{
    // In the parameters' natural units, where the start is off by about one.
    private const double FirstLearningRate = 0.03;

    // After a window that makes the fit collapse, it goes back to the best so far, and on at this share of the rate.
    private const double RateAfterSetback = 0.3;
    private const int MaxSetbacks = 4;

    // Enough to correct the start's Gaussian, and to gather signs of skewness.
    private const int GaussianSteps = 40;

    // A window is a share of the run so far, so that a slow climb shows up however gentle it is.
    private const int ShortestWindow = 100;
    private const int RunPerWindow = 3;

    // A short window is enough where the gradient has little noise, or the globals' is a sum over very many locals.
    private const int ShortestQuietWindow = 32;

    // Steps of cooling for each step before it.
    private const double Cooling = 1.5;

    // The share by which the root of the rate falls in them.
    private const double CoolingDepth = 0.8;

    // With very many locals, the last bit of their accuracy is costly, and a shift of the globals is mended later.
    private const double CoolingOfLargeMap = 0.8;

    // The start has the right scale to within a few factors of e, unless there is no right scale.
    private const double RunawayLogScale = 15;

    // A ridge this much longer than it is wide has no end that double precision can find.
    private const double EndlessRidge = 1e8;

    // Momentum makes neighbouring steps alike, so averaging need not see them all.
    private const int StepsPerAveraged = 4;
    private const int StepsPerTracePoint = 24;

    // Only for the progress that is shown.
    private const int FirstExpectedSteps = 1000;
    private const int ExpectedGrowth = 3;

    private readonly Approximation fit = approximations.First;
    private readonly Stepper stepper = new(approximations, context.Seed, options.IsLargeMap);
    private readonly Convergence convergence = new(approximations.First.Map.Pattern, options.Jitter);
    private readonly MapParameters average = approximations.First.Map.Blank();
    private readonly MapParameters latest = approximations.First.Map.Blank();
    private readonly double[] firstLogScales = approximations.First.Map.LogScale.ToArray();
    private readonly List<TracePoint> trace = [];
    private readonly List<double> elbosSinceTrace = [];
    private readonly MapParameters bestMap = approximations.First.Map.Blank();
    private Snapshot? best;
    private int setbacks;
    private int expectedSteps = FirstExpectedSteps;

    private double LearningRate => FirstLearningRate * Math.Pow(RateAfterSetback, setbacks);

    private double CoolingSteps => options.IsLargeMap ? CoolingOfLargeMap : Cooling;

    private bool IsCancelled => context.IsCancelled;

    private bool MustStop => IsCancelled || stepper.Iterations + approximations.Count > options.MaxIterations;

    private bool HasRunLongEnough => stepper.Iterations * (1 + CoolingSteps) >= options.MinIterations;

    /// <summary>Leaves the result in the approximation.</summary>
    public Optimisation Run()
    {
        if (fit.Dimension == 0)
            return Finish(Ending.Converged, null);
        if (Runaway() is { } hopeless)
            return Finish(Ending.RanAway, hopeless);

        Remember(new(approximations, context.Seed, options.IsLargeMap), fit.Map);
        context.Progress?.Invoke("fitting", 0);
        if (options.MayKeepStart && best!.IsExact && !IsCancelled)
        {
            elbosSinceTrace.Add(best.MedianLogWeight);
            return Finish(Ending.Converged, null);
        }

        Advance(GaussianSteps, _ => LearningRate, averagesFrom: 0);
        fit.Map.CopyFrom(average);
        stepper.FreeShapes();

        while (!MustStop && setbacks <= MaxSetbacks)
        {
            bool isOutOfPatience = stepper.Iterations > options.PatientIterations;
            if ((convergence.IsReached || (convergence.HasStalled && isOutOfPatience)) && HasRunLongEnough)
                return Cool();

            expectedSteps = Math.Max(expectedSteps, ExpectedGrowth * stepper.Iterations);
            int shortest = best!.IsNearlyExact || options.IsLargeMap ? ShortestQuietWindow : ShortestWindow;
            Advance(Math.Max(shortest, stepper.Iterations / RunPerWindow), _ => LearningRate, averagesFrom: 0);
            Snapshot now = SnapshotOf(average);

            // Running away is a sign of an improper posterior only if the ELBO does not fall on the way.
            int? runaway = Runaway();
            if (now.IsCollapseOf(best) || (runaway is not null && !now.IsBetterThan(best)))
            {
                setbacks++;
                stepper.Restart(bestMap);
                convergence.Forget();
                continue;
            }

            if (runaway is not null)
                return Finish(Ending.RanAway, runaway);
            Remember(now, average);
            convergence.Add(now);
        }

        if (trace.Count > 0 && stepper.Iterations > GaussianSteps)
            TakeAverageUnlessCollapsed();
        if (setbacks > MaxSetbacks)
            return Finish(Ending.Unstable, null);
        return Finish(IsCancelled ? Ending.Cancelled : Ending.ReachedCap, convergence.DriftingPosition);
    }

    private void Remember(Snapshot snapshot, MapParameters map)
    {
        if (best is not null && !snapshot.IsBetterThan(best))
            return;
        best = snapshot;
        bestMap.CopyFrom(map);
    }

    private void TakeAverageUnlessCollapsed()
    {
        Snapshot last = SnapshotOf(average);
        bool hasCollapsed = last.IsCollapseOf(best!);
        fit.Map.CopyFrom(hasCollapsed ? bestMap : average);

        // The paper's families have no terms that can explode, and keep every draw.
        if (fit.Map.Family.HasConditionalScale)
            approximations.Each(each => each.MinLogWeight = (hasCollapsed ? best! : last).MinLogWeight);
    }

    private Optimisation Cool()
    {
        int steps = Math.Min((int)(stepper.Iterations * CoolingSteps), options.MaxIterations - stepper.Iterations);
        expectedSteps = stepper.Iterations + steps;
        Advance(steps, step => LearningRate * Math.Pow(1 - CoolingDepth * step / steps, 2), averagesFrom: steps / 2);
        TakeAverageUnlessCollapsed();

        if (IsCancelled)
            return Finish(Ending.Cancelled, null);
        bool wasCutShort = 2 * steps < ShortestWindow;
        return Finish(wasCutShort ? Ending.ReachedCap : Ending.Converged, null);
    }

    private Optimisation Finish(Ending ending, int? position)
    {
        AddTracePoint();
        int? coordinate = position is { } j ? fit.Map.Pattern.Order[j] : null;
        return new(ending, stepper.Iterations, trace, stepper.UnusableDraws, coordinate);
    }

    private void AddTracePoint()
    {
        int count = elbosSinceTrace.Count;
        if (count > 0)
            trace.Add(new(stepper.Iterations, Loops.Sum(count, i => elbosSinceTrace[i]) / count));
        elbosSinceTrace.Clear();
    }

    /// <summary>
    /// Takes steps, and leaves in <see cref="average"/> the mean of the parameters over the later ones.
    /// </summary>
    private void Advance(int steps, Func<int, double> learningRate, int averagesFrom)
    {
        average.CopyFrom(fit.Map);
        int averaged = 0;
        for (int step = 0; step < steps && !MustStop; step += approximations.Count)
        {
            if (stepper.Step(learningRate(step)) is { } elbo)
                elbosSinceTrace.Add(elbo);
            if (stepper.Iterations % StepsPerTracePoint == 0)
            {
                AddTracePoint();
                double done = stepper.Iterations / (double)Math.Min(expectedSteps, options.MaxIterations);
                context.Progress?.Invoke("fitting", Math.Min(1, done));
            }

            if (step >= averagesFrom && (step + approximations.Count) % StepsPerAveraged == 0)
            {
                averaged++;
                double weight = 1.0 / averaged;
                approximations.Share(average.All.Length, (start, length) => AddToAverage(weight, start, length));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToAverage(double weight, int start, int length)
    {
        Span<Lanes> mean = average.All.Span.Slice(start, length);
        ReadOnlySpan<Lanes> now = fit.Map.All.Span[start..];
        for (int i = 0; i < mean.Length; i++)
            mean[i] = LaneMath.Fma(weight, now[i] - mean[i], mean[i]);
    }

    private Snapshot SnapshotOf(MapParameters map)
    {
        latest.CopyFrom(fit.Map);
        fit.Map.CopyFrom(map);
        var snapshot = new Snapshot(approximations, context.Seed, options.IsLargeMap);
        fit.Map.CopyFrom(latest);
        return snapshot;
    }

    /// <summary>The first position that has run away, if one has.</summary>
    private int? Runaway()
    {
        for (int j = 0; j < fit.Dimension; j++)
        {
            double logScale = fit.Map.LogScale[j];
            double scale = Math.Exp(logScale);
            double reach = scale + Math.Abs(fit.Map.Location[j] + fit.Target.Origin[j]);
            bool isBounded = logScale - firstLogScales[j] < RunawayLogScale && reach < Gaussian.Runaway;
            if (!isBounded || scale > EndlessRidge * fit.ConditionalSds[j])
                return j;
        }

        return null;
    }
}
