using System.Runtime.CompilerServices;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Variational;

/// <summary>Adam (Kingma and Ba, 2015), with gradients clipped so that one wild draw cannot fill its memory.</summary>
/// <param name="units">Each parameter's natural unit.</param>
/// <param name="relativeRates">Each parameter's learning rate in that unit, as a multiple of the step's.</param>
/// <param name="largestGradient">The clip that holds whatever came before.</param>
/// <param name="batches">The batches in a step, which does the work of that many single steps.</param>
internal sealed class Adam(LaneArray units, LaneArray relativeRates, double largestGradient, int batches)
{
    private const double MomentumDecay = 0.9;
    private const double SquareDecay = 0.99;

    // A gradient is clipped at this many times its usual size, which at first is taken to be at least one.
    private const double Clip = 10;
    private const int StepsToLearnSize = 10;

    // Gradients are of order one. Below this they are followed in proportion, so an exact fit comes to rest.
    private const double Epsilon = 0.02;

    private readonly LaneArray momentum = new(units.Length);
    private readonly LaneArray rootMeanSquare = new(units.Length);
    private int steps;
    private double gradientScale;
    private double learningRate;

    public void BeginStep(double scale, double rate)
    {
        steps++;
        gradientScale = scale;
        learningRate = rate * Math.Sqrt(batches);
    }

    /// <summary>Drops the gradients seen so far.</summary>
    public void Forget()
    {
        steps = 0;
        momentum.Numbers.Clear();
        rootMeanSquare.Numbers.Clear();
    }

    /// <summary>Replaces a part of a gradient by a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(LaneArray gradient, int start, int length)
    {
        Span<Lanes> values = gradient.Span.Slice(start, length);
        Span<Lanes> momenta = momentum.Span[start..];
        Span<Lanes> sizes = rootMeanSquare.Span[start..];
        ReadOnlySpan<Lanes> ownUnits = units.Span[start..];
        ReadOnlySpan<Lanes> ownRates = relativeRates.Span[start..];
        double momentumWeight = batches * (1 - MomentumDecay);
        double squareWeight = Math.Max(batches * (1 - SquareDecay), 1.0 / steps);
        double minSize = steps < StepsToLearnSize ? 1 : Epsilon;
        double scale = gradientScale;
        double rate = learningRate;
        double largest = largestGradient;
        for (int i = 0; i < values.Length; i++)
        {
            Lanes bound = Clip * (sizes[i] + minSize);
            bound = Select(bound < largest, bound, largest);
            Lanes slope = values[i] * ownUnits[i] * scale;
            Lanes atBoundUnlessNaN = Where(Equal(slope, slope), WithSign(bound, slope));
            slope = Select(Abs(slope) < bound, slope, atBoundUnlessNaN);

            Lanes meanSquare = sizes[i] * sizes[i];
            momenta[i] = Fma(momentumWeight, slope - momenta[i], momenta[i]);
            sizes[i] = Sqrt(Fma(squareWeight, slope * slope - meanSquare, meanSquare));
            values[i] = momenta[i] / (sizes[i] + Epsilon) * ownUnits[i] * ownRates[i] * rate;
        }
    }
}
