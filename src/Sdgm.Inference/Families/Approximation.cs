using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>A member of a family, with the target in whose coordinates it is written.</summary>
internal sealed class Approximation
{
    private const double DwarfingSquare = 4;

    private readonly LaneArray normals;

    /// <summary>The member that equals a Gaussian.</summary>
    public Approximation(ILogDensity model, Family family, Gaussian start)
    {
        SparsePattern pattern = start.Precision.Pattern;
        Map = new(family, pattern);
        Sweep = new(Map);
        normals = new(Sweep.NormalsNeeded);

        double[] response = start.Precision.ResponseToGlobals(),
            scales = new double[pattern.Dimension];
        for (int j = 0; j < scales.Length; j++)
            scales[j] = 1 / Math.Sqrt(start.Precision.Diagonal[j]);
        ConditionalSpreads = start.Precision.ConditionalSpreads();
        for (int j = 0; j < pattern.Dimension; j++)
        {
            Map.LogScale[j] = Math.Log(scales[j]);
            int after = pattern.GlobalsAfter(j);
            Span<double> weights = Map.GlobalWeights.Slice(pattern.GlobalStart(j), after);
            response.AsSpan(pattern.GlobalStart(j), after).CopyTo(weights);
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
            {
                Map.LocalWeights[entry] = start.Precision.Local[entry] * scales[pattern.Rows[entry]] / scales[j];
                Dense.AddMultiple(
                    start.Precision.Local[entry],
                    response.AsSpan(pattern.GlobalStart(pattern.Rows[entry]), after),
                    weights
                );
            }

            for (int g = 0; g < after; g++)
                weights[g] *= -scales[pattern.Dimension - after + g] / scales[j];
        }

        // The shear takes over the response to the globals. Locals keep theirs in the map, where it bends with them, unless it dwarfs their own noise.
        ReadOnlySpan<double> ofLocals = Map.GlobalWeights[..pattern.GlobalStart(pattern.Locals)];
        int firstSheared =
            !family.IsSheared ? pattern.Dimension
            : Dense.Dot(ofLocals, ofLocals) > DwarfingSquare * pattern.Locals ? 0
            : pattern.Locals;
        Map.GlobalWeights[pattern.GlobalStart(firstSheared)..].Clear();
        Target = new(model, pattern, start.Mean, firstSheared, response[pattern.GlobalStart(firstSheared)..]);
    }

    /// <summary>A copy for another thread, with the same parameters and its own instance of the model.</summary>
    public Approximation(ILogDensity model, Approximation original)
    {
        (Map, ConditionalSpreads, Sweep) = (original.Map, original.ConditionalSpreads, new(original.Map));
        normals = new(Sweep.NormalsNeeded);
        Target = new(model, Map.Pattern, original.Target.Origin, original.Target.FirstSheared, original.Target.Shear);
    }

    /// <summary>The spread of each coordinate given all the others, at the start.</summary>
    public double[] ConditionalSpreads { get; }

    public Target Target { get; }

    public MapParameters Map { get; }

    public MapSweep Sweep { get; }

    public int Dimension => Map.Pattern.Dimension;

    /// <summary>Leaves eight fresh draws in the sweep.</summary>
    public void Draw(RandomSource random)
    {
        random.FillNormal(normals.Span);
        Sweep.Draw(normals.Span);
    }
}
