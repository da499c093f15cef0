using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Verdict;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;

namespace Sdgm.Inference.Measurement;

/// <summary>A direction in a map's noise, along which the fit is standard normal or nearly so.</summary>
/// <param name="Weights">One for each position.</param>
/// <param name="Centre">The fit's mean of the weighted sum.</param>
/// <param name="Name">By the variable that holds most of it.</param>
internal sealed record Direction(double[] Weights, double Centre, Combination Name);

/// <summary>
/// Finds where the posterior is flattest and stiffest in a map's noise. If the map were right, its curvature would be
/// one in every direction. One that is far from that may hide in every marginal, and chains are slowest along it.
/// </summary>
internal static class ExtremeDirections
{
    private const int LanczosSteps = 20;

    // At each end of the spectrum.
    private const int OfEnd = 2;

    public static List<Direction> Of(Approximation map, IReadOnlyList<VariableLayout> parameters, long seed)
    {
        var random = new RandomSource(seed, RandomPurpose.Directions);
        map.Draw(random);
        var curvature = new MeanCurvature(map, Loops.Integers(map.Dimension, j => j), map.Sweep.Noise);
        double[] start = Loops.Numbers(map.Dimension, _ => random.NextDouble() - 0.5);
        List<RitzPair> spectrum = Lanczos.Run(curvature.Multiply, start, LanczosSteps);

        List<Direction> found = [];
        for (int i = 0; i < spectrum.Count; i++)
        {
            if (i < OfEnd || i >= spectrum.Count - OfEnd)
                found.Add(Standardised(spectrum[i].Vector(), map, parameters));
        }

        return found;
    }

    private static Direction Standardised(double[] vector, Approximation map, IReadOnlyList<VariableLayout> parameters)
    {
        double[] means = map.Map.NoiseMeans();
        double sd = Math.Sqrt(Loops.Sum(vector.Length, j => vector[j] * vector[j] * (1 - means[j] * means[j])));
        double[] weights = Array.ConvertAll(vector, entry => entry / sd);

        double[] byCoordinate = map.Map.Pattern.InModelOrder(vector);
        double ShareOf(VariableLayout variable)
        {
            ReadOnlySpan<double> own = byCoordinate.AsSpan(variable.Offset, variable.Length);
            return Dense.Dot(own, own);
        }

        double largest = Loops.Max(parameters.Count, i => ShareOf(parameters[i]));
        VariableLayout main = parameters.First(variable => !(ShareOf(variable) < largest));
        return new(weights, Dense.Dot(weights, means), new(CombinationKind.Direction, main.Name));
    }
}
