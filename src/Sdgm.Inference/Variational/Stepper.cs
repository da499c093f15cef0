using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Variational;

/// <summary>Stochastic gradient ascent on the ELBO. A step takes one batch of draws from each worker.</summary>
internal sealed class Stepper
{
    // How many places there are in the pool of noise for a batch to start at.
    private const int PoolOffsets = 1 << 13;

    // The density's value costs time, and only the trace of the ELBO needs it.
    private const int BatchesBetweenValues = 8;

    // In natural units. A global's gradient sums over every coordinate, so the root of their number is added.
    private const double LargestGradient = 50;

    // Past these a shape hardly changes, or its tails overflow.
    private const double LargestAlpha = 12;
    private const double LargestLogTail = 1.2;
    private const double LargestSasSkew = 3;

    private readonly Workers<ElboGradient> gradients;
    private readonly MapParameters map;

    // The sum of the gradients, which then becomes the change of the parameters in place.
    private readonly MapParameters step;
    private readonly StepScales scales;
    private readonly Adam adam;
    private readonly Whitening whitening;

    // Null for a family with no skewness, and once the shapes are free.
    private SkewnessStart? skewnessStart;

    public Stepper(Workers<Approximation> approximations, long seed, bool isLargeMap)
    {
        Approximation fit = approximations.First;
        var pool = new LaneArray(fit.Sweep.NormalsNeeded + PoolOffsets);
        new RandomSource(seed, RandomPurpose.Optimiser).FillNormal(pool.Span);
        gradients = approximations.With(
            (own, number) => new ElboGradient(own, pool, new(seed, RandomPurpose.Optimiser, 1 + number))
        );

        map = fit.Map;
        step = gradients.First.Sum;
        scales = new(fit.Sweep, isLargeMap);
        adam = new(scales.Units.All, scales.Rates.All, LargestGradient + Math.Sqrt(fit.Dimension), gradients.Count);
        whitening = new(map, step, approximations);
        skewnessStart = map.Family.IsSkewed ? new(fit.Sweep) : null;
    }

    /// <summary>The batches of draws taken so far.</summary>
    public int Iterations { get; private set; }

    /// <summary>Draws whose density or gradient was not finite.</summary>
    public long UnusableDraws { get; private set; }

    /// <summary>Moves the parameters, and on some steps returns an estimate of the ELBO.</summary>
    public double? Step(double learningRate)
    {
        // Only the value shows a draw outside the support. Once any has been, every step looks.
        bool wantsElbo = Iterations % BatchesBetweenValues == 0;
        Wanted wanted = wantsElbo || UnusableDraws > 0 ? Wanted.ValueAndGradient : Wanted.Gradient;
        gradients.Each(gradient => gradient.Estimate(wanted, wantsElbo));
        if (wantsElbo)
            scales.UpdateUnits(gradients);

        int drawn = gradients.Count * Lanes.Count;
        int usable = (int)Loops.Sum(gradients.Count, worker => gradients[worker].Usable);
        UnusableDraws += drawn - usable;
        Iterations += gradients.Count;
        if (2 * usable < drawn)
        {
            // Most of the approximation lies where the model has no density, so it narrows.
            foreach (ref double logScale in map.LogScale)
                logScale -= learningRate;
            if (usable == 0)
                return null;
        }

        skewnessStart?.GatherSignal();
        Ascend(usable, learningRate);
        return gradients.First.Elbo;
    }

    /// <summary>Goes on from other parameters.</summary>
    public void Restart(MapParameters from)
    {
        map.CopyFrom(from);
        adam.Forget();
        scales.Forget();
    }

    /// <summary>Lets the parameters beyond the Gaussian's move.</summary>
    public void FreeShapes()
    {
        scales.FreeShapes();
        skewnessStart?.SetAlphas(Iterations, gradients.Count);
        if (map.Family.Noise == Noise.DirectSkewNormal)
            skewnessStart?.KeepMoments(step, whitening);
        skewnessStart = null;
    }

    private void Ascend(int usableDraws, double learningRate)
    {
        for (int worker = 1; worker < gradients.Count; worker++)
            AddTo(step, gradients[worker].Sum);
        whitening.Whiten();
        adam.BeginStep(1.0 / usableDraws, learningRate);
        gradients.Share(step.All.Length, (start, length) => adam.Step(step.All, start, length));
        whitening.Unwhiten();
        AddTo(map, step);
        gradients.Share(map.Pattern.Dimension, KeepShapesInBounds);
    }

    private void AddTo(MapParameters total, MapParameters other) =>
        gradients.Share(total.All.Length, (start, length) =>
            LaneAlgebra.Add(other.All.Span.Slice(start, length), total.All.Span.Slice(start, length))
        );

    private void KeepShapesInBounds(int start, int length)
    {
        if (map.Family.IsSkewed)
            Dense.Clamp(map.Skewness.Slice(start, length), -LargestAlpha, LargestAlpha);
        if (!map.Family.HasSinhArcsinh)
            return;

        Dense.Clamp(map.SasSkew.Slice(start, length), -LargestSasSkew, LargestSasSkew);
        Dense.Clamp(map.SasLogTail.Slice(start, length), -LargestLogTail, LargestLogTail);
    }
}
