using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>Adam (Kingma and Ba, 2015), with each gradient clipped so that one wild draw cannot fill its memory.</summary>
internal sealed class Adam(int lanes, double largestGradient)
{
    private const double MomentumDecay = 0.9, SquareDecay = 0.99, Clip = 10;

    // Gradients come in natural units, of order one. Below this they are followed in proportion, so an exact fit comes to rest.
    private const double Quiet = 0.02;

    private readonly LaneArray momentum = new(lanes), square = new(lanes);
    private int steps;

    /// <summary>Replaces a gradient by a step. Each parameter has its own natural unit, and its own pace within that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(Span<Lanes> gradient, ReadOnlySpan<Lanes> units, ReadOnlySpan<Lanes> paces, double gradientScale, double rate)
    {
        steps++;
        Span<Lanes> momenta = momentum.Span, squares = square.Span;
        double freshness = Math.Max(1 - SquareDecay, 1.0 / steps), floor = steps < 10 ? 1 : Quiet;
        for (int i = 0; i < gradient.Length; i++)
        {
            Lanes size = Sqrt(squares[i]), bound = Fmin(Clip * (size + floor), largestGradient), slope = gradient[i] * units[i] * gradientScale;
            slope = Select(Abs(slope) < bound, slope, Where(Equal(slope, slope), WithSign(bound, slope)));
            momenta[i] = Fma(1 - MomentumDecay, slope - momenta[i], momenta[i]);
            squares[i] = Fma(freshness, slope * slope - squares[i], squares[i]);
            gradient[i] = momenta[i] / (Sqrt(squares[i]) + Quiet) * units[i] * paces[i] * rate;
        }
    }
}
