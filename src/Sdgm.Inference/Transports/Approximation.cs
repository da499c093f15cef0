using Sdgm.Inference.Algebra;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Transports;

/// <summary>A member of a family. As a transport, it is the SDGM map: the posterior in the family's noise.</summary>
internal sealed class Approximation : ITransport
{
    // A local's response to the globals dwarfs its own noise if, on average, its square is this many times as large.
    private const double DwarfingSquare = 4;

    private readonly LaneArray normals;
    private Lanes logTarget;
    private Lanes logJacobianOfMap;

    /// <summary>The member that equals a Gaussian.</summary>
    public Approximation(ITransport inner, Family family, Gaussian start)
    {
        SparsePattern pattern = start.Precision.Pattern;
        Map = new(family, pattern);
        Sweep = new(Map);
        normals = new(Sweep.NormalsNeeded);
        ConditionalSds = start.Precision.ConditionalSds();

        double[] response = start.Precision.ResponseToGlobals();
        CopyFactor(start.Precision, response);

        // The shear takes over the response to the globals.
        int firstSheared = FirstToShear();
        int firstEntry = pattern.GlobalStart(firstSheared);
        Map.GlobalWeights[firstEntry..].Clear();
        Target = new(inner, pattern, start.Mean, firstSheared, response[firstEntry..]);
    }

    private Approximation(ITransport inner, Approximation original)
    {
        Map = original.Map;
        Sweep = new(Map);
        normals = new(Sweep.NormalsNeeded);
        ConditionalSds = original.ConditionalSds;
        MinLogWeight = original.MinLogWeight;
        Target = new(inner, Map.Pattern, original.Target.Origin, original.Target.FirstSheared, original.Target.Shear);
    }

    /// <summary>The sd of each coordinate given all the others, at the start.</summary>
    public double[] ConditionalSds { get; }

    public Target Target { get; }

    public MapParameters Map { get; }

    public MapSweep Sweep { get; }

    /// <summary>
    /// A draw whose log weight is below this has exploded, far out where the posterior has no mass, and is left out.
    /// </summary>
    public double MinLogWeight { get; set; } = double.NegativeInfinity;

    public int Dimension => Map.Pattern.Dimension;

    public Rejection? LastRejection => Target.Transport.LastRejection;

    public LaneArray Theta => Target.Draw;

    public Lanes LogJacobian => logJacobianOfMap + Target.LogJacobian;

    /// <summary>The lanes in which the draw last evaluated has exploded.</summary>
    public Mask HasExploded => logTarget - Sweep.LogDensity() < MinLogWeight;

    /// <summary>The sweep's own noise may be given as the point, which saves a copy.</summary>
    public Lanes Evaluate(LaneArray point, LaneArray gradient, Wanted wanted)
    {
        if (point != Sweep.Noise)
            point.Numbers.CopyTo(Sweep.Noise.Numbers);
        Sweep.Transport();
        logTarget = Target.Evaluate(Sweep.Point.Span, wanted);
        if (wanted != Wanted.Value)
            Sweep.PullBack(Target.Gradient.Span, gradient.Span);
        if (wanted == Wanted.Gradient)
            return logTarget;
        logJacobianOfMap = Sweep.LogJacobian();
        return logTarget + logJacobianOfMap;
    }

    public ITransport On(ILogDensity model) => CopyOn(model);

    /// <summary>This for the first thread, and for each other a copy that shares its parameters.</summary>
    public PerThread<Approximation> OnEach(PerThread<CompiledModel> models) =>
        new(models.Team, thread => thread == 0 ? this : CopyOn(models[thread]));

    /// <summary>Leaves eight fresh draws in the sweep.</summary>
    public void Draw(RandomSource random)
    {
        random.FillNormal(normals.Span);
        Sweep.Draw(normals.Span);
    }

    private Approximation CopyOn(ILogDensity model) => new(Target.Transport.On(model), this);

    /// <summary>Sets the scales and weights that give the draws a factorised precision.</summary>
    private void CopyFactor(SparseSymmetric factor, double[] response)
    {
        SparsePattern pattern = Map.Pattern;
        double[] scales = Loops.Numbers(Dimension, j => 1 / Math.Sqrt(factor.Diagonal[j]));
        for (int j = 0; j < Dimension; j++)
        {
            Map.LogScale[j] = Math.Log(scales[j]);
            int laterGlobals = pattern.GlobalsAfter(j);
            Span<double> weights = Map.GlobalWeightsOf(j);
            response.AsSpan(pattern.GlobalStart(j), laterGlobals).CopyTo(weights);
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
            {
                int row = pattern.Rows[entry];
                Map.LocalWeights[entry] = factor.Local[entry] * scales[row] / scales[j];
                Dense.AddMultiple(
                    factor.Local[entry],
                    response.AsSpan(pattern.GlobalStart(row), laterGlobals),
                    weights
                );
            }

            for (int global = 1; global <= laterGlobals; global++)
                weights[^global] *= -scales[^global] / scales[j];
        }
    }

    // Locals keep their response in the map, where it bends with them, unless it dwarfs their own noise.
    private int FirstToShear()
    {
        if (!Map.Family.IsSheared)
            return Dimension;

        int locals = Map.Pattern.Locals;
        ReadOnlySpan<double> ofLocals = Map.GlobalWeights[..Map.Pattern.GlobalStart(locals)];
        return Dense.Dot(ofLocals, ofLocals) > DwarfingSquare * locals ? 0 : locals;
    }
}
