using System.Runtime.CompilerServices;

namespace Sdgm.Results.Statistics;

/// <summary>The moments of some quantities over chains whose draws are not kept, and how well they mix.</summary>
internal sealed class MixingTally(int quantities)
{
    private readonly double[] squaredJumps = new double[quantities];
    private readonly List<LaneArray> latest = [];
    private long jumps;

    public RunningMoments Moments { get; } = new(quantities);

    /// <summary>The groups of chains must first come in their order.</summary>
    public void Add(int group, ReadOnlySpan<Lanes> values)
    {
        Moments.Add(values, true);
        if (group == latest.Count)
            latest.Add(new(quantities));
        else
            AddJump(latest[group].Span, values);
        values.CopyTo(latest[group].Span);
    }

    /// <summary>The mean, between successive draws.</summary>
    public double SquaredJump(int quantity) => squaredJumps[quantity] / jumps;

    /// <summary>One minus the autocorrelation of successive draws.</summary>
    public double Decorrelation(int quantity) => SquaredJump(quantity) / (2 * Math.Pow(Moments.Sd(quantity), 2));

    public double EffectiveDraws(int quantity) => LagOne.EffectiveDraws(Moments.Count, Decorrelation(quantity));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddJump(ReadOnlySpan<Lanes> earlier, ReadOnlySpan<Lanes> now)
    {
        for (int i = 0; i < now.Length; i++)
        {
            Lanes jump = now[i] - earlier[i];
            squaredJumps[i] += (jump * jump).Sum();
        }

        jumps += Lanes.Count;
    }
}
