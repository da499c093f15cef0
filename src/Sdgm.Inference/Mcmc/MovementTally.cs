using System.Runtime.CompilerServices;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Inference.Mcmc;

/// <summary>
/// How widely chains range, and how far they move in a transition, over one window of warm-up. A decorrelation is
/// one minus the autocorrelation of successive draws.
/// </summary>
internal sealed class MovementTally
{
    private readonly int dimension;

    // The positions, and after them their absolute values, which show whether the tails mix.
    private readonly LaneArray current;
    private readonly List<LaneArray> previous = [];
    private readonly RunningMoments moments;
    private readonly double[] squaredJumps;

    public MovementTally(List<ChainGroup> groups)
    {
        dimension = groups[0].Position.Length;
        current = new(2 * dimension);
        moments = new(2 * dimension);
        squaredJumps = new double[2 * dimension];
        foreach (ChainGroup group in groups)
        {
            previous.Add(new(2 * dimension));
            Fill(previous[^1].Span, group.Position.Span);
        }
    }

    public double MinDecorrelation => MinFrom(0);

    public double MinDecorrelationOfTails => MinFrom(dimension);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int group, LaneArray position)
    {
        Span<Lanes> now = current.Span;
        Span<Lanes> before = previous[group].Span;
        Fill(now, position.Span);
        for (int j = 0; j < now.Length; j++)
        {
            Lanes jump = now[j] - before[j];
            squaredJumps[j] += (jump * jump).Sum();
        }

        moments.Add(now, true);
        now.CopyTo(before);
    }

    public double Sd(int j) => moments.Sd(j);

    /// <summary>Roughly how many independent draws of a coordinate the window was worth.</summary>
    public double EffectiveDraws(int j) => LagOne.EffectiveDraws(moments.Count, Decorrelation(j));

    private static void Fill(Span<Lanes> both, ReadOnlySpan<Lanes> position)
    {
        for (int j = 0; j < position.Length; j++)
        {
            both[j] = position[j];
            both[position.Length + j] = LaneMath.Abs(position[j]);
        }
    }

    private double Decorrelation(int j) =>
        squaredJumps[j] / moments.Count / (2 * Math.Pow(moments.Sd(j), 2) + double.Epsilon);

    private double MinFrom(int first) => dimension == 0 ? 1 : Loops.Min(dimension, j => Decorrelation(first + j));
}
