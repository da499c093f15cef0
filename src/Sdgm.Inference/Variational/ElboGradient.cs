using System.Runtime.CompilerServices;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;

namespace Sdgm.Inference.Variational;

/// <summary>The gradient of the ELBO, summed over one batch of eight draws.</summary>
internal sealed class ElboGradient(Approximation fit, LaneArray pool, RandomSource random)
{
    // A draw's gradient in the noise is of order one. This many times that, and the batch's median, is a cliff.
    private const double WildGradient = 30;

    public MapParameters Sum { get; } = fit.Map.Blank();

    /// <summary>How many of the draws had a finite density and gradient. The rest count for nothing.</summary>
    public int Usable { get; private set; }

    /// <summary>The batch's estimate of the ELBO, if it was asked for and there is one.</summary>
    public double? Elbo { get; private set; }

    public void Estimate(Wanted wanted, bool wantsElbo)
    {
        // Noise cut from the pool at a random place is far cheaper than new noise, and as good for a gradient.
        MapSweep sweep = fit.Sweep;
        ReadOnlySpan<Lanes> normals = pool.Span.Slice(
            random.Next(pool.Length - sweep.NormalsNeeded),
            sweep.NormalsNeeded
        );
        sweep.Draw(normals);

        Lanes value = fit.Target.Evaluate(sweep.Point.Span, wanted);
        Mask usable = fit.Target.Usable(value);
        Usable = usable.Count;
        Elbo = wantsElbo && usable.Any ? LaneMath.Where(usable, value - sweep.LogDensity()).Sum() / Usable : null;
        ShortenWildGradients(usable);
        sweep.PathGradient(normals, fit.Target.Gradient.Span, usable, Sum);
    }

    private static double LowerMedian(Lanes values)
    {
        bool IsInLowerHalf(int lane) => (values < values[lane]).Count < Lanes.Count / 2;
        return Loops.Max(Lanes.Count, lane => IsInLowerHalf(lane) ? values[lane] : 0);
    }

    /// <summary>
    /// Shortens the gradient of a draw that has hit a cliff in the density, keeping its direction. The cliff then acts
    /// as a steep ramp, where clipping each parameter's gradient by itself would push the shape of the fit astray.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShortenWildGradients(in Mask usable)
    {
        Span<Lanes> gradient = fit.Target.Gradient.Span;
        ReadOnlySpan<Lanes> slopes = fit.Sweep.Slopes;
        Lanes largest = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            Lanes size = LaneMath.Abs(gradient[j] * slopes[j]);
            largest = LaneMath.Select(size > largest, size, largest);
        }

        largest = LaneMath.Where(usable, largest);
        if (!(largest > WildGradient).Any)
            return;

        double bound = WildGradient * Math.Max(1, LowerMedian(largest));
        if (!(largest > bound).Any)
            return;

        Lanes shortening = LaneMath.Select(largest > bound, bound / largest, 1);
        foreach (ref Lanes slope in gradient)
            slope *= shortening;
    }
}
