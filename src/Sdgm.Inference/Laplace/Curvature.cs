using System.Runtime.CompilerServices;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Laplace;

/// <summary>
/// Q, the negative Hessian in the latents, from one gradient for each probe. Its derivative in every coordinate takes
/// twice as many again.
/// </summary>
/// <param name="slice">The density.</param>
/// <param name="latents">The probes and their steps, which are part of the definition of Q.</param>
internal sealed class Curvature(LatentSlice slice, Latents latents)
{
    private readonly LatentPattern pattern = latents.Pattern;
    private readonly double[] steps = latents.Steps();
    private readonly LaneArray moved = new(latents.Space.Count);
    private readonly LaneArray movedSlopes = new(latents.Space.Count);
    private readonly LaneArray sumOfNudges = new(latents.Space.Count);

    public int Probes => pattern.Probes.Count;

    /// <summary>Where Q is measured.</summary>
    public LaneArray Centre { get; } = new(latents.Space.Count);

    /// <summary>Writes Q's entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(LaneArray slopesAtCentre, LaneArray entries)
    {
        entries.Numbers.Clear();
        foreach (Probe probe in pattern.Probes)
        {
            Step(probe);
            slice.Evaluate(moved, Wanted.Gradient, movedSlopes);
            foreach (Reading reading in probe.Readings)
            {
                Lanes fall = slopesAtCentre[reading.Component] - movedSlopes[reading.Component];
                entries[reading.Entry] = fall * (1 / steps[reading.Stepped]);
            }
        }
    }

    /// <summary>Adds the gradient, in all the model's coordinates, of a weighted sum of the entries.</summary>
    public void Reverse(LaneArray weights, LaneArray total)
    {
        Lanes length = 1 / LargestNudge(weights);
        AddNudged(weights, length, 0.5 / length, total);
        AddNudged(weights, -length, -0.5 / length, total);
    }

    /// <summary>Adds a multiple of the nudged probes' gradients, less that of the centre with all the nudges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNudged(LaneArray weights, Lanes length, Lanes multiple, LaneArray total)
    {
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
            LaneAlgebra.AddMultiple(multiple, slice.Gradient, total);
        }

        slice.Evaluate(sumOfNudges, Wanted.Gradient);
        LaneAlgebra.AddMultiple(-multiple, slice.Gradient, total);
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
