using System.Runtime.CompilerServices;

namespace Sdgm.Inference.Laplace;

/// <summary>Orthonormal directions in the model's coordinates, which are the columns of V.</summary>
internal abstract class LatentSpace(int count, int[] coordinates)
{
    /// <summary>The coordinates that the directions lie among.</summary>
    public int[] Coordinates { get; } = coordinates;
    public int Count { get; } = count;

    /// <summary>In operations of the model, for each of the two products.</summary>
    public abstract long Cost { get; }

    public virtual LatentSpace ForAnotherThread() => this;

    /// <summary>Takes the part in this space out of a point.</summary>
    public void Clear(LaneArray point)
    {
        var part = new LaneArray(Count);
        Gather(point, part);
        Scatter(-1, part, point);
    }

    /// <summary>Sets the latents to V' times a point.</summary>
    public abstract void Gather(LaneArray point, LaneArray latents);

    /// <summary>Adds a multiple of V times the latents to a point.</summary>
    public abstract void Scatter(in Lanes multiple, LaneArray latents, LaneArray point);
}

/// <summary>Some of the model's own coordinates.</summary>
internal sealed class LatentCoordinates(int[] coordinates) : LatentSpace(coordinates.Length, coordinates)
{
    public override long Cost => Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gather(LaneArray point, LaneArray latents)
    {
        ReadOnlySpan<Lanes> from = point.Span;
        Span<Lanes> to = latents.Span;
        for (int i = 0; i < to.Length; i++)
            to[i] = from[Coordinates[i]];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Scatter(in Lanes multiple, LaneArray latents, LaneArray point)
    {
        ReadOnlySpan<Lanes> from = latents.Span;
        Span<Lanes> to = point.Span;
        for (int i = 0; i < from.Length; i++)
            to[Coordinates[i]] = LaneMath.Fma(multiple, from[i], to[Coordinates[i]]);
    }
}
