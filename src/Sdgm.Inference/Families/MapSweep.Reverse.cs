using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

// The reverse sweeps. Each is one pass from the first coordinate to the last, linear in the entries of L.
internal sealed partial class MapSweep
{
    private readonly LaneArray handedToLinked = new(map.Pattern.Dimension), handedToGlobals = new(map.Pattern.Globals);
    private readonly LaneArray residual = new(map.Pattern.Dimension), linkedAdjoint = new(map.Pattern.Dimension), pointAdjoint = new(map.Pattern.Dimension);

    /// <summary>The gradient, in the noise, of log h(point) plus the log Jacobian: the density that the sampler explores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(ReadOnlySpan<Lanes> targetGradient, Span<Lanes> noiseGradient)
    {
        ReadOnlySpan<Lanes> slopes = slope.Span, curvatures = curvature.Span;
        var later = new LaterCoordinates(this);
        for (int j = 0; j < n; j++)
        {
            Lanes byLinked = Fma(slopes[j], targetGradient[j], curvatures[j]) + later.Linked[j];
            noiseGradient[j] = j < pattern.Locals ? byLinked : byLinked + later.Globals[j - pattern.Locals];
            later.Receive(j, byLinked, targetGradient[j], jacobianShare: 1);
        }
    }

    /// <summary>
    /// The path derivative of the ELBO (the paper's section 3), summed over the usable lanes: the gradient of log h - log q
    /// at the point, carried back to the parameters. Given the gradient of log h at <see cref="Point"/>.
    /// </summary>
    public void PathGradient(ReadOnlySpan<Lanes> normals, ReadOnlySpan<Lanes> targetGradient, Mask usable, MapParameters gradient)
    {
        PullBack(targetGradient, residual.Span);
        TakeOffNoiseScore(normals, usable, gradient.Skewness);
        CarryToParameters(gradient);
    }

    /// <summary>The gradient of log h - log q in the noise, as <see cref="PathGradient"/> last found it.</summary>
    public ReadOnlySpan<Lanes> Residual => residual.Span;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeOffNoiseScore(ReadOnlySpan<Lanes> normals, in Mask usable, Span<double> bySkewness)
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        Span<Lanes> residuals = residual.Span;
        for (int j = 0; j < z.Length; j++)
        {
            if (skews.Length == 0)
            {
                residuals[j] = Where(usable, residuals[j] + z[j]);
                continue;
            }

            ref readonly SkewNoise noise = ref skews[j];
            residuals[j] = Where(usable, residuals[j] - noise.Score(z[j]));
            bySkewness[j] = (residuals[j] * noise.ByAlpha(normals[n + j], normals[j], z[j])).Sum();
        }
    }

    // Solves for the gradient at the point whose pull-back is the residual, and reads each parameter's derivative off on the way.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CarryToParameters(MapParameters gradient)
    {
        ReadOnlySpan<Lanes> slopes = slope.Span, offsets = offset.Span, roots = root.Span, angles = angle.Span, residuals = residual.Span;
        Span<Lanes> linkedAdjoints = linkedAdjoint.Span, pointAdjoints = pointAdjoint.Span;
        Span<double> location = gradient.Location, logScale = gradient.LogScale, sasSkew = gradient.SasSkew, sasLogTail = gradient.SasLogTail;
        var later = new LaterCoordinates(this);
        for (int j = 0; j < n; j++)
        {
            linkedAdjoints[j] = j < pattern.Locals ? residuals[j] : residuals[j] - later.Globals[j - pattern.Locals];
            Lanes byShape = linkedAdjoints[j] - later.Linked[j], byPoint = pointAdjoints[j] = byShape / slopes[j];
            location[j] = byPoint.Sum();
            logScale[j] = (byPoint * offsets[j]).Sum();
            if (!sasSkew.IsEmpty)
            {
                Lanes byAngle = byShape * roots[j];
                sasSkew[j] = byAngle.Sum();
                sasLogTail[j] = -(byAngle * angles[j]).Sum();
            }

            later.Receive(j, linkedAdjoints[j], pointAdjoints[j], jacobianShare: 0);
        }

        WriteWeightGradients(gradient);
    }

    // A global's slopes on itself and on earlier globals get no gradient, and so stay zero.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteWeightGradients(MapParameters gradient)
    {
        ReadOnlySpan<Lanes> z = Noise.Span, x = Linked.Span, linkedAdjoints = linkedAdjoint.Span, pointAdjoints = pointAdjoint.Span, byTilts = byTilt.Span, byLeans = byLean.Span;
        Span<double> global = gradient.GlobalWeights, local = gradient.LocalWeights, scaleSlopes = gradient.ScaleSlopes, leans = gradient.Leans, weightSlopes = gradient.WeightSlopes;
        ReadOnlySpan<int> starts = pattern.ColumnStarts, rows = pattern.Rows;
        int width = Map.Conditioning;
        for (int j = 0; j < n; j++)
        {
            int after = pattern.GlobalsAfter(j), used = Math.Min(width, after);
            Lanes against = -linkedAdjoints[j];
            LaneAlgebra.SumProducts(against, z[^after..], global.Slice(pattern.GlobalStart(j), after));
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                Lanes byWeight = against * x[rows[entry]];
                local[entry] = byWeight.Sum();
                LaneAlgebra.SumProducts(byWeight, z[^width..], weightSlopes.Slice(entry * width, width));
            }

            if (used == 0) continue;
            LaneAlgebra.SumProducts(pointAdjoints[j] * byTilts[j], z[^used..], scaleSlopes.Slice((j + 1) * width - used, used));
            LaneAlgebra.SumProducts(pointAdjoints[j] * byLeans[j], z[^used..], leans.Slice((j + 1) * width - used, used));
        }
    }

    /// <summary>The adjoints that earlier coordinates have handed on, during one sweep, to each later x and to each global's noise.</summary>
    private readonly ref struct LaterCoordinates
    {
        private readonly SparsePattern pattern;
        private readonly ReadOnlySpan<double> global, scaleSlopes, leans, weightSlopes;
        private readonly ReadOnlySpan<Lanes> x, weights, byTilts, byLeans;
        private readonly Span<Lanes> conditioning;

        public LaterCoordinates(MapSweep sweep)
        {
            pattern = sweep.pattern;
            global = sweep.Map.GlobalWeights;
            scaleSlopes = sweep.Map.ScaleSlopes;
            leans = sweep.Map.Leans;
            weightSlopes = sweep.Map.WeightSlopes;
            x = sweep.Linked.Span;
            weights = sweep.weights.Span;
            byTilts = sweep.byTilt.Span;
            byLeans = sweep.byLean.Span;
            Linked = sweep.handedToLinked.Span;
            Globals = sweep.handedToGlobals.Span;
            conditioning = Globals[^sweep.Map.Conditioning..];
            Linked.Clear();
            Globals.Clear();
        }

        public Span<Lanes> Linked { get; }

        public Span<Lanes> Globals { get; }

        /// <summary>Takes the adjoints of one coordinate's x and point. The log Jacobian rises one for one with the tilt.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Receive(int j, in Lanes byLinked, in Lanes byPoint, double jacobianShare)
        {
            (int width, int after) = (conditioning.Length, pattern.GlobalsAfter(j));
            Lanes against = -byLinked;
            LaneAlgebra.Spread(global.Slice(pattern.GlobalStart(j), after), against, Globals[^after..]);
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
            {
                int row = pattern.Rows[entry];
                Linked[row] = Fma(weights[entry], against, Linked[row]);
                LaneAlgebra.Spread(weightSlopes.Slice(entry * width, width), against * x[row], conditioning);
            }

            if (width == 0) return;
            Lanes byTilt = Fma(byTilts[j], byPoint, jacobianShare), byLean = byLeans[j] * byPoint;
            ReadOnlySpan<double> ownSlopes = scaleSlopes.Slice(j * width, width), ownLeans = leans.Slice(j * width, width);
            Span<Lanes> totals = conditioning;
            for (int g = 0; g < totals.Length; g++) totals[g] = Fma(ownSlopes[g], byTilt, Fma(ownLeans[g], byLean, totals[g]));
        }
    }
}
