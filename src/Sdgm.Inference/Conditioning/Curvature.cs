using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>
/// Q, the negative Hessian in the latents, from one gradient for each probe. Its derivative in every coordinate takes
/// as many again.
/// </summary>
/// <param name="slice">The density.</param>
/// <param name="pattern">The entries and the probes.</param>
/// <param name="steps">Each latent's step, which is part of the definition of Q.</param>
internal sealed class Curvature(LatentSlice slice, LatentPattern pattern, double[] steps)
{
    // A second difference's own step, as a share of the first. It is also the relative error of the derivative.
    private const double NudgeInSteps = 1e-4;

    private readonly LaneArray moved = new(pattern.Count);
    private readonly LaneArray movedSlopes = new(pattern.Count);
    private readonly LaneArray sumOfNudges = new(pattern.Count);

    // In all coordinates: the probes' gradients, less the gradient where they start.
    private readonly LaneArray measuredSum = new(slice.Gradient.Length);
    private readonly LaneArray centreSlopes = new(pattern.Count);

    /// <summary>Where Q is measured.</summary>
    public LaneArray Centre { get; } = new(pattern.Count);

    /// <summary>Writes Q's entries. The slice's last evaluation must have been a gradient at the centre.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(LaneArray slopesAtCentre, LaneArray entries)
    {
        slopesAtCentre.Numbers.CopyTo(centreSlopes.Numbers);
        measuredSum.Numbers.Clear();
        LaneAlgebra.AddMultiple(-1, slice.Gradient, measuredSum);
        entries.Numbers.Clear();
        foreach (Probe probe in pattern.Probes)
        {
            Step(probe);
            slice.Evaluate(moved, Wanted.Gradient, movedSlopes);
            LaneAlgebra.AddMultiple(1, slice.Gradient, measuredSum);
            foreach (Reading reading in probe.Readings)
            {
                Lanes fall = centreSlopes[reading.Component] - movedSlopes[reading.Component];
                entries[reading.Entry] = fall * (1 / steps[reading.Stepped]);
            }
        }
    }

    /// <summary>Adds the gradient, in all the model's coordinates, of a weighted sum of the entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reverse(LaneArray weights, LaneArray total)
    {
        Lanes length = NudgeInSteps / LargestNudge(weights);
        Lanes inverseLength = 1 / length;
        LaneAlgebra.AddMultiple(-inverseLength, measuredSum, total);
        Centre.Numbers.CopyTo(sumOfNudges.Numbers);
        foreach (Probe probe in pattern.Probes)
        {
            Step(probe);
            foreach (Reading reading in probe.Readings)
            {
                Lanes nudge = weights[reading.Entry] * length * (-1 / steps[reading.Stepped]);
                moved[reading.Component] += nudge;
                sumOfNudges[reading.Component] += nudge;
            }

            slice.Evaluate(moved, Wanted.Gradient);
            LaneAlgebra.AddMultiple(inverseLength, slice.Gradient, total);
        }

        slice.Evaluate(sumOfNudges, Wanted.Gradient);
        LaneAlgebra.AddMultiple(-inverseLength, slice.Gradient, total);
    }

    private void Step(Probe probe)
    {
        Centre.Numbers.CopyTo(moved.Numbers);
        foreach (int latent in probe.Stepped)
            moved[latent] += steps[latent];
    }

    /// <summary>In steps of the latent that it moves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes LargestNudge(LaneArray weights)
    {
        Lanes largest = double.Epsilon;
        for (int entry = 0; entry < weights.Length; entry++)
        {
            double inverseSteps = 1 / (steps[pattern.Rows[entry]] * steps[pattern.Columns[entry]]);
            largest = Fmax(largest, Abs(weights[entry]) * inverseSteps);
        }

        return largest;
    }
}
