using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

// The reverse sweeps. Each is one pass from the first coordinate to the last, a stretch at a time, and linear in the entries of L.
internal sealed partial class MapSweep
{
    // The adjoints that earlier coordinates have handed on to each later x, and to each global's noise. A sweep leaves the first at zero.
    private readonly LaneArray handedToLinked = new(map.Pattern.Dimension),
        handedToGlobals = new(map.Pattern.Globals);

    // For the stretch in hand, the adjoints of the products of the globals' noise with B, H, F and P.
    private readonly LaneArray ofGlobalTerm = map.Pattern.StretchRoom(),
        ofWeight = new(MostEntriesOfStretch(map.Pattern));
    private readonly LaneArray ofTilt = map.Pattern.StretchRoom(),
        ofLean = map.Pattern.StretchRoom();

    private readonly LaneArray residual = new(map.Pattern.Dimension);
    private readonly double[] globalNoiseByLane = LaneMatrix.TransposeRoom(map.Pattern.Globals);

    /// <summary>The gradient of log h - log q in the noise, as <see cref="PathGradient"/> last found it.</summary>
    public ReadOnlySpan<Lanes> Residual => residual.Span;

    /// <summary>The gradient, in the noise, of log h(point) plus the log Jacobian: the density that the sampler explores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(ReadOnlySpan<Lanes> targetGradient, Span<Lanes> noiseGradient)
    {
        ReadOnlySpan<Lanes> slopes = slope.Span,
            curvatures = curvature.Span,
            byTilts = byTilt.Span,
            byLeans = byLean.Span,
            x = Linked.Span,
            laneWeights = weights.Span;
        Span<Lanes> handed = handedToLinked.Span,
            globals = handedToGlobals.Span,
            ofGlobalTerms = ofGlobalTerm.Span,
            ofWeights = ofWeight.Span,
            ofTilts = ofTilt.Span,
            ofLeans = ofLean.Span;
        (int[] cuts, int[] starts, int[] rows, int locals) = (
            pattern.Cuts,
            pattern.ColumnStarts,
            pattern.Rows,
            pattern.Locals
        );
        handedToGlobals.Numbers.Clear();
        for (int cut = 1; cut < cuts.Length; cut++)
        {
            int from = cuts[cut - 1],
                to = cuts[cut];
            for (int j = from; j < to; j++)
            {
                Lanes byLinked = Fma(slopes[j], targetGradient[j], curvatures[j]) + handed[j],
                    against = ofGlobalTerms[j - from] = -byLinked;
                noiseGradient[j] = j < locals ? byLinked : byLinked + globals[j - locals];
                handed[j] = default;
                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                {
                    handed[rows[entry]] = Fma(laneWeights[entry], against, handed[rows[entry]]);
                    ofWeights[entry - starts[from]] = against * x[rows[entry]];
                }

                // The log Jacobian rises one for one with the tilt.
                if (byTilts.IsEmpty)
                    continue;
                ofTilts[j - from] = Fma(byTilts[j], targetGradient[j], 1);
                ofLeans[j - from] = byLeans[j] * targetGradient[j];
            }

            HandToGlobals(from, to, null);
        }
    }

    /// <summary>
    /// The path derivative of the ELBO (the paper's section 3), summed over the usable lanes: the gradient of log h - log q
    /// at the point, carried back to the parameters. Given the gradient of log h at <see cref="Point"/>.
    /// </summary>
    public void PathGradient(
        ReadOnlySpan<Lanes> normals,
        ReadOnlySpan<Lanes> targetGradient,
        Mask usable,
        MapParameters gradient
    )
    {
        PullBack(targetGradient, residual.Span);
        if (skew is null)
            TakeOffNormalScore(usable);
        else
            skew.TakeOffScore(normals, Noise.Span, usable, residual.Span, gradient.Skewness);
        LaneMatrix.Transpose(Noise.Numbers[(pattern.Locals * Lanes.Count)..], globalNoiseByLane);
        CarryToParameters(gradient);
    }

    private static int MostEntriesOfStretch(SparsePattern pattern) =>
        (int)
            Math.Max(
                0,
                Loops.Max(pattern.Cuts.Length - 1, cut =>
                    pattern.ColumnStarts[pattern.Cuts[cut + 1]] - pattern.ColumnStarts[pattern.Cuts[cut]]
                )
            );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeOffNormalScore(Mask usable)
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        Span<Lanes> residuals = residual.Span;
        for (int j = 0; j < z.Length; j++)
            residuals[j] = Where(usable, residuals[j] + z[j]);
    }

    // Solves for the gradient at the point whose pull-back is the residual, and reads each parameter's derivative off on the way.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CarryToParameters(MapParameters gradient)
    {
        ReadOnlySpan<Lanes> slopes = slope.Span,
            offsets = offset.Span,
            roots = root.Span,
            angles = angle.Span,
            residuals = residual.Span;
        ReadOnlySpan<Lanes> byTilts = byTilt.Span,
            byLeans = byLean.Span,
            x = Linked.Span,
            laneWeights = weights.Span;
        Span<Lanes> handed = handedToLinked.Span,
            globals = handedToGlobals.Span,
            ofGlobalTerms = ofGlobalTerm.Span,
            ofWeights = ofWeight.Span,
            ofTilts = ofTilt.Span,
            ofLeans = ofLean.Span;
        Span<double> location = gradient.Location,
            logScale = gradient.LogScale,
            sasSkew = gradient.SasSkew,
            sasLogTail = gradient.SasLogTail,
            local = gradient.LocalWeights;
        (int[] cuts, int[] starts, int[] rows, int locals) = (
            pattern.Cuts,
            pattern.ColumnStarts,
            pattern.Rows,
            pattern.Locals
        );
        handedToGlobals.Numbers.Clear();
        for (int cut = 1; cut < cuts.Length; cut++)
        {
            int from = cuts[cut - 1],
                to = cuts[cut];
            for (int j = from; j < to; j++)
            {
                Lanes byLinked = j < locals ? residuals[j] : residuals[j] - globals[j - locals],
                    against = ofGlobalTerms[j - from] = -byLinked;
                Lanes byShape = byLinked - handed[j],
                    byPoint = byShape / slopes[j];
                handed[j] = default;
                location[j] = byPoint.Sum();
                logScale[j] = (byPoint * offsets[j]).Sum();
                if (!sasSkew.IsEmpty)
                {
                    Lanes byAngle = byShape * roots[j];
                    sasSkew[j] = byAngle.Sum();
                    sasLogTail[j] = -(byAngle * angles[j]).Sum();
                }

                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                {
                    handed[rows[entry]] = Fma(laneWeights[entry], against, handed[rows[entry]]);
                    local[entry] = (ofWeights[entry - starts[from]] = against * x[rows[entry]]).Sum();
                }

                if (byTilts.IsEmpty)
                    continue;
                ofTilts[j - from] = byTilts[j] * byPoint;
                ofLeans[j - from] = byLeans[j] * byPoint;
            }

            HandToGlobals(from, to, gradient);
        }
    }

    /// <summary>Carries a stretch's adjoints to the globals' noise and, if a gradient is wanted, to the matrices that multiply it.</summary>
    private void HandToGlobals(int from, int to, MapParameters? gradient)
    {
        int count = to - from,
            after = pattern.GlobalsAfter(from),
            width = Map.Conditioning,
            firstEntry = pattern.ColumnStarts[from];
        Hand(
            ofGlobalTerm,
            count,
            after,
            pattern.GlobalStart(from),
            Map.GlobalWeights,
            gradient is null ? [] : gradient.GlobalWeights
        );
        if (width == 0)
            return;
        Hand(
            ofWeight,
            pattern.ColumnStarts[to] - firstEntry,
            width,
            firstEntry * width,
            Map.WeightSlopes,
            gradient is null ? [] : gradient.WeightSlopes
        );

        // A global's slopes on itself and on earlier globals get no gradient, and so stay zero.
        int used = Math.Min(width, after),
            start = to * width - count * used;
        Hand(ofTilt, count, used, start, Map.ScaleSlopes, gradient is null ? [] : gradient.ScaleSlopes);
        Hand(ofLean, count, used, start, Map.Leans, gradient is null ? [] : gradient.Leans);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hand(
        LaneArray adjoints,
        int rows,
        int width,
        int start,
        ReadOnlySpan<double> matrix,
        Span<double> byMatrix
    )
    {
        ReadOnlySpan<Lanes> factors = adjoints.Span[..rows];
        LaneMatrix.AddRows(matrix[start..], factors, handedToGlobals.Span[^width..]);
        if (!byMatrix.IsEmpty)
            LaneMatrix.SumProducts(factors, globalNoiseByLane, byMatrix.Slice(start, rows * width));
    }
}
