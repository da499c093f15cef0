using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>The gradient of the ELBO, summed over one batch of eight draws.</summary>
internal sealed class ElboGradient(Approximation q, LaneArray pool, RandomSource random)
{
    private const double WildGradient = 30;

    public MapParameters Sum { get; } = q.Map.Blank();

    /// <summary>How many of the draws had a finite density and gradient. The rest count for nothing.</summary>
    public int Usable { get; private set; }

    /// <summary>The batch's estimate of the ELBO, if it was asked for and there is one.</summary>
    public double? Elbo { get; private set; }

    /// <summary>Cuts its noise from the pool at a random place, which is far cheaper than making it and as good for a gradient.</summary>
    public void Estimate(Wanted wanted, bool wantsElbo)
    {
        ReadOnlySpan<Lanes> normals = pool.Span.Slice(
            random.Next(pool.Length - q.Sweep.NormalsNeeded),
            q.Sweep.NormalsNeeded
        );
        q.Sweep.Draw(normals);
        Lanes value = q.Target.Evaluate(q.Sweep.Point.Span, wanted);
        Mask usable = LaneMath.IsFinite(value) & LaneAlgebra.AllFinite(q.Target.Gradient.Span);
        Usable = usable.Count;
        Elbo = wantsElbo && usable.Any ? LaneMath.Where(usable, value - q.Sweep.LogDensity()).Sum() / Usable : null;
        TameWildDraws(usable);
        q.Sweep.PathGradient(normals, q.Target.Gradient.Span, usable, Sum);
    }

    /// <summary>
    /// Shortens the gradient of a draw that has hit a cliff in the density, keeping its direction. The cliff then acts as a steep ramp,
    /// where clipping each parameter's gradient by itself would push the shape of the fit astray.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TameWildDraws(in Mask usable)
    {
        Span<Lanes> gradient = q.Target.Gradient.Span;
        ReadOnlySpan<Lanes> slopes = q.Sweep.Slopes;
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

    private static double LowerMedian(Lanes values) =>
        Loops.Max(Lanes.Count, lane => (values < values[lane]).Count < Lanes.Count / 2 ? values[lane] : 0);
}
