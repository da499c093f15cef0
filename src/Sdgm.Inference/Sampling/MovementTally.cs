using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>How widely chains range, and how far they move in a transition, over one window of warm-up.</summary>
internal sealed class MovementTally
{
    private readonly int n;

    // The positions, and after them their sizes, which show whether the tails mix.
    private readonly LaneArray current,
        previous;
    private readonly RunningMoments moments;
    private readonly double[] squaredJumps;

    public MovementTally(LaneArray start)
    {
        n = start.Length;
        (current, previous, moments, squaredJumps) = (new(2 * n), new(2 * n), new(2 * n), new double[2 * n]);
        Fill(previous.Span, start.Span);
    }

    /// <summary>The least, over coordinates, of one minus the autocorrelation of successive draws.</summary>
    public double SlowestPosition => Slowest(0);

    public double SlowestSize => Slowest(n);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(LaneArray position)
    {
        Span<Lanes> now = current.Span,
            before = previous.Span;
        Fill(now, position.Span);
        for (int j = 0; j < now.Length; j++)
            squaredJumps[j] += ((now[j] - before[j]) * (now[j] - before[j])).Sum();
        moments.Add(now, true);
        now.CopyTo(before);
    }

    public double Spread(int j) => moments.Spread(j);

    /// <summary>Roughly how many independent draws of a coordinate the window was worth.</summary>
    public double EffectiveDraws(int j) => moments.Count * Math.Min(Mobility(j), 1) / (2 - Math.Min(Mobility(j), 1));

    private static void Fill(Span<Lanes> both, ReadOnlySpan<Lanes> position)
    {
        for (int j = 0; j < position.Length; j++)
            (both[j], both[position.Length + j]) = (position[j], LaneMath.Abs(position[j]));
    }

    private double Mobility(int j) =>
        squaredJumps[j] / moments.Count / (2 * Math.Pow(moments.Spread(j), 2) + double.Epsilon);

    private double Slowest(int first) => n == 0 ? 1 : Loops.Min(n, j => Mobility(first + j));
}
