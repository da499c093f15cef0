using Sdgm.Bench.Known.Truths;

namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>A posterior that is Gaussian in each of some states, such as the points of a grid for a scale.</summary>
internal abstract class ConditionallyGaussian(Dice dice) : KnownPosterior
{
    /// <summary>The relative probability of each state.</summary>
    protected abstract double[] Weights { get; }

    public override Reference Truth(Contrast contrast)
    {
        Func<int> pickState = dice.Picker(Weights);
        var moments = new (double Mean, double Variance)?[Weights.Length];
        return Reference.Simulated(() =>
        {
            int state = pickState();
            moments[state] ??= Given(state, contrast);
            (double mean, double variance) = moments[state]!.Value;
            return dice.Gaussian(mean, Math.Sqrt(variance));
        });
    }

    protected abstract (double Mean, double Variance) Given(int state, Contrast contrast);
}
