using System.Runtime.CompilerServices;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Inference.Mcmc;

/// <summary>How widely chains range, and how well their bulk and their tails mix, over one window of warm-up.</summary>
internal sealed class MovementTally
{
    private readonly int dimension;

    // The positions, and after them their absolute values, which show whether the tails mix.
    private readonly LaneArray current;
    private readonly MixingTally mixing;
    private readonly RunningMoments? gradients;

    public MovementTally(List<ChainGroup> groups, bool followsGradients)
    {
        dimension = groups[0].Position.Length;
        current = new(2 * dimension);
        mixing = new(2 * dimension);
        gradients = followsGradients ? new(dimension) : null;
        for (int group = 0; group < groups.Count; group++)
            Add(group, groups[group]);
    }

    public double MinDecorrelation => MinFrom(0);

    /// <summary>The coordinate that has that.</summary>
    public int Slowest => Enumerable.Range(0, dimension).MinBy(mixing.Decorrelation);

    public double MinDecorrelationOfTails => MinFrom(dimension);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int group, ChainGroup chains)
    {
        LaneArray position = chains.Position;
        gradients?.Add(chains.Gradient.Span, true);
        Span<Lanes> both = current.Span;
        for (int j = 0; j < dimension; j++)
        {
            both[j] = position[j];
            both[dimension + j] = LaneMath.Abs(position[j]);
        }

        mixing.Add(group, both);
    }

    public double Sd(int j) => mixing.Moments.Sd(j);

    /// <summary>Only if it follows them.</summary>
    public double SdOfGradient(int j) => gradients!.Sd(j);

    public double SquaredJump(int j) => mixing.SquaredJump(j);

    /// <summary>Roughly how many independent draws of a coordinate the window was worth.</summary>
    public double EffectiveDraws(int j) => mixing.EffectiveDraws(j);

    private double MinFrom(int first) =>
        dimension == 0 ? 1 : Loops.Min(dimension, j => mixing.Decorrelation(first + j));
}
