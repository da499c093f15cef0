namespace Sdgm.Results.Statistics;

/// <summary>The moments of some quantities over chains whose draws are not kept, and how well they mix.</summary>
internal sealed class MixingTally(int quantities)
{
    private readonly RunningMoments jumps = new(quantities);
    private readonly List<LaneArray> latest = [];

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

    /// <summary>From the autocorrelation of successive draws.</summary>
    public double EffectiveDraws(int quantity)
    {
        double jumpInSds = jumps.Sd(quantity) / Moments.Sd(quantity);
        return LagOne.EffectiveDraws(Moments.Count, jumpInSds * jumpInSds / 2);
    }

    private void AddJump(Span<Lanes> earlier, ReadOnlySpan<Lanes> now)
    {
        for (int i = 0; i < now.Length; i++)
            earlier[i] = now[i] - earlier[i];
        jumps.Add(earlier, true);
    }
}
