namespace Sdgm.Results.Fits;

/// <summary>One transition of eight chains.</summary>
/// <param name="LogDensity">Of the state that it ends in.</param>
/// <param name="Acceptance">The probability, for the first trajectory tried.</param>
/// <param name="StepSize">Of that trajectory.</param>
/// <param name="Leapfrogs">Of all the trajectories.</param>
/// <param name="Diverged">The lanes in which even the shortest steps diverged.</param>
/// <param name="Retried">The lanes that needed shorter steps.</param>
/// <param name="Energy">Of the state that it ends in.</param>
internal sealed record Transition(
    Lanes LogDensity,
    Lanes Acceptance,
    Lanes StepSize,
    int Leapfrogs,
    Mask Diverged,
    Mask Retried,
    Lanes Energy
);

/// <summary>What the sampler did. There is one transition for each batch of kept draws.</summary>
internal sealed record Sampling(
    IReadOnlyList<Transition> Transitions,
    double StepSize,
    int Thinning,
    int WarmUp,
    long Leapfrogs,
    double[] Sds
)
{
    public int Divergences { get; } = Transitions.Sum(transition => transition.Diverged.Count);
}
