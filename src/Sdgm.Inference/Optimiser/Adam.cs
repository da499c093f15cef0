using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>Adam (Kingma and Ba, 2015), with each gradient clipped so that one wild draw cannot fill its memory.</summary>
/// <param name="units">Each parameter's natural unit.</param>
/// <param name="paces">Each parameter's pace in that unit.</param>
/// <param name="largestGradient">The clip that holds whatever came before.</param>
/// <param name="batches">The batches in a step. Its memory and rate are scaled so that it does the work of that many single steps.</param>
internal sealed class Adam(LaneArray units, LaneArray paces, double largestGradient, int batches)
{
    private const double MomentumDecay = 0.9,
        SquareDecay = 0.99,
        Clip = 10;

    // Gradients come in natural units, of order one. Below this they are followed in proportion, so an exact fit comes to rest.
    private const double Quiet = 0.02;

    private readonly LaneArray momentum = new(units.Length),
        size = new(units.Length);
    private int steps;
    private double gradientScale,
        stepRate;

    public void BeginStep(double scale, double rate) =>
        (steps, gradientScale, stepRate) = (steps + 1, scale, rate * Math.Sqrt(batches));

    /// <summary>Replaces a stretch of a gradient by a step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(LaneArray gradient, int start, int length)
    {
        Span<Lanes> slopes = gradient.Span.Slice(start, length),
            momenta = momentum.Span[start..],
            sizes = size.Span[start..],
            unit = units.Span[start..],
            pace = paces.Span[start..];
        double eagerness = batches * (1 - MomentumDecay),
            freshness = Math.Max(batches * (1 - SquareDecay), 1.0 / steps),
            floor = steps < 10 ? 1 : Quiet;
        double scale = gradientScale,
            rate = stepRate,
            largest = largestGradient;
        for (int i = 0; i < slopes.Length; i++)
        {
            Lanes square = sizes[i] * sizes[i],
                bound = Clip * (sizes[i] + floor),
                slope = slopes[i] * unit[i] * scale;
            bound = Select(bound < largest, bound, largest);
            slope = Select(Abs(slope) < bound, slope, Where(Equal(slope, slope), WithSign(bound, slope)));
            momenta[i] = Fma(eagerness, slope - momenta[i], momenta[i]);
            sizes[i] = Sqrt(Fma(freshness, slope * slope - square, square));
            slopes[i] = momenta[i] / (sizes[i] + Quiet) * unit[i] * pace[i] * rate;
        }
    }
}
