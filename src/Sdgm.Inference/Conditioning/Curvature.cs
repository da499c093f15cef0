using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

/// <summary>
/// Q, the negative Hessian in the latents, from one gradient for each probe. Its derivative in every coordinate takes
/// as many again.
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

    // In all coordinates: the probes' gradients, less the gradient where they start.
    private readonly LaneArray measuredSum = new(slice.Gradient.Length);
    private readonly LaneArray centreSlopes = new(latents.Space.Count);

    public int Probes => pattern.Probes.Count;

    /// <summary>Where Q is measured.</summary>
    public LaneArray Centre { get; } = new(latents.Space.Count);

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
    public void Reverse(LaneArray weights, LaneArray total)
    {
        Lanes length = latents.Differencing.Nudge / LargestNudge(weights);
        if (latents.Differencing.IsCentral)
        {
            AddNudged(weights, length, 0.5 / length, total);
            AddNudged(weights, -length, -0.5 / length, total);
            return;
        }

        AddNudged(weights, length, 1 / length, total);
        LaneAlgebra.AddMultiple(-1 / length, measuredSum, total);
    }

    /// <summary>Adds a multiple of what the measured sum becomes when every probe is nudged.</summary>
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
