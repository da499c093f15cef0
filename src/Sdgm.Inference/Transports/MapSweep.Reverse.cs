using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;
using static Sdgm.Runtime.Numerics.LaneMath;

namespace Sdgm.Inference.Transports;

// The reverse sweeps. Each is one pass from the first coordinate to the last, and linear in the entries of L.
internal sealed partial class MapSweep
{
    // What earlier coordinates have handed on to the adjoint of each later x. A sweep leaves it at zero.
    private readonly LaneArray handedToLinked = new(map.Pattern.Dimension);

    // The same for each global's noise.
    private readonly LaneArray handedToGlobals = new(map.Pattern.Globals);

    // For the stretch in hand, the adjoints of the products of the globals' noise with B, H, F and P.
    private readonly LaneArray ofGlobalTerm = map.Pattern.StretchBuffer();
    private readonly LaneArray ofWeight = new(MaxEntriesOfStretch(map.Pattern));
    private readonly LaneArray ofTilt = map.Pattern.StretchBuffer();
    private readonly LaneArray ofLean = map.Pattern.StretchBuffer();

    private readonly LaneArray residual = new(map.Pattern.Dimension);
    private readonly double[] globalNoiseByLane = LaneMatrix.TransposeBuffer(map.Pattern.Globals);

    /// <summary>The gradient of log h - log q in the noise, as <see cref="PathGradient"/> last found it.</summary>
    public ReadOnlySpan<Lanes> Residual => residual.Span;

    /// <summary>The gradient in the noise of log h plus the log Jacobian, which the sampler explores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(ReadOnlySpan<Lanes> targetGradient, Span<Lanes> noiseGradient)
    {
        ReadOnlySpan<Lanes> x = Linked.Span;
        ReadOnlySpan<Lanes> laneWeights = weights.Span;
        ReadOnlySpan<Lanes> slopes = slope.Span;
        ReadOnlySpan<Lanes> curvatures = curvature.Span;
        ReadOnlySpan<Lanes> byTilts = byTilt.Span;
        ReadOnlySpan<Lanes> byLeans = byLean.Span;
        Span<Lanes> toLinked = handedToLinked.Span;
        Span<Lanes> toGlobals = handedToGlobals.Span;
        Span<Lanes> ofGlobalTerms = ofGlobalTerm.Span;
        Span<Lanes> ofWeights = ofWeight.Span;
        Span<Lanes> ofTilts = ofTilt.Span;
        Span<Lanes> ofLeans = ofLean.Span;
        int[] cuts = pattern.Cuts;
        int[] starts = pattern.ColumnStarts;
        int[] rows = pattern.Rows;
        int locals = pattern.Locals;

        handedToGlobals.Numbers.Clear();
        for (int cut = 1; cut < cuts.Length; cut++)
        {
            int from = cuts[cut - 1];
            int to = cuts[cut];
            for (int j = from; j < to; j++)
            {
                Lanes ofLinked = Fma(slopes[j], targetGradient[j], curvatures[j]) + toLinked[j];
                noiseGradient[j] = j < locals ? ofLinked : ofLinked + toGlobals[j - locals];
                toLinked[j] = default;

                // Every other term of x is subtracted.
                Lanes ofTerm = -ofLinked;
                ofGlobalTerms[j - from] = ofTerm;
                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                {
                    toLinked[rows[entry]] = Fma(laneWeights[entry], ofTerm, toLinked[rows[entry]]);
                    ofWeights[entry - starts[from]] = ofTerm * x[rows[entry]];
                }

                if (byTilts.IsEmpty)
                    continue;

                // The log Jacobian rises one for one with the tilt.
                ofTilts[j - from] = Fma(byTilts[j], targetGradient[j], 1);
                ofLeans[j - from] = byLeans[j] * targetGradient[j];
            }

            HandToGlobals(from, to, gradient: null);
        }
    }

    /// <summary>
    /// The path derivative of the ELBO (the paper's section 3), summed over the usable lanes: the gradient of
    /// log h - log q at the point, carried back to the parameters. Given the gradient of log h at <see cref="Point"/>.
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
            SubtractNormalScore(usable);
        else
            skew.SubtractScore(normals, Noise.Span, usable, residual.Span, gradient.Skewness);

        LaneMatrix.Transpose(Noise.Numbers[(pattern.Locals * Lanes.Count)..], globalNoiseByLane);
        CarryToParameters(gradient);
    }

    private static int MaxEntriesOfStretch(SparsePattern pattern)
    {
        int FirstEntry(int cut) => pattern.ColumnStarts[pattern.Cuts[cut]];
        return Loops.MaxCount(pattern.Cuts.Length - 1, cut => FirstEntry(cut + 1) - FirstEntry(cut));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractNormalScore(Mask usable)
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        Span<Lanes> residuals = residual.Span;
        for (int j = 0; j < z.Length; j++)
            residuals[j] = Where(usable, residuals[j] + z[j]);
    }

    // Solves for the gradient at the point whose pull-back is the residual, and reads off each parameter's derivative.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CarryToParameters(MapParameters gradient)
    {
        ReadOnlySpan<Lanes> residuals = residual.Span;
        ReadOnlySpan<Lanes> x = Linked.Span;
        ReadOnlySpan<Lanes> laneWeights = weights.Span;
        ReadOnlySpan<Lanes> slopes = slope.Span;
        ReadOnlySpan<Lanes> offsets = offset.Span;
        ReadOnlySpan<Lanes> roots = root.Span;
        ReadOnlySpan<Lanes> angles = angle.Span;
        ReadOnlySpan<Lanes> byTilts = byTilt.Span;
        ReadOnlySpan<Lanes> byLeans = byLean.Span;
        Span<Lanes> toLinked = handedToLinked.Span;
        Span<Lanes> toGlobals = handedToGlobals.Span;
        Span<Lanes> ofGlobalTerms = ofGlobalTerm.Span;
        Span<Lanes> ofWeights = ofWeight.Span;
        Span<Lanes> ofTilts = ofTilt.Span;
        Span<Lanes> ofLeans = ofLean.Span;
        Span<double> ofLocation = gradient.Location;
        Span<double> ofLogScale = gradient.LogScale;
        Span<double> ofSasSkew = gradient.SasSkew;
        Span<double> ofSasLogTail = gradient.SasLogTail;
        Span<double> ofLocalWeights = gradient.LocalWeights;
        int[] cuts = pattern.Cuts;
        int[] starts = pattern.ColumnStarts;
        int[] rows = pattern.Rows;
        int locals = pattern.Locals;

        handedToGlobals.Numbers.Clear();
        for (int cut = 1; cut < cuts.Length; cut++)
        {
            int from = cuts[cut - 1];
            int to = cuts[cut];
            for (int j = from; j < to; j++)
            {
                Lanes ofLinked = j < locals ? residuals[j] : residuals[j] - toGlobals[j - locals];
                Lanes throughPoint = ofLinked - toLinked[j];
                Lanes ofPoint = throughPoint / slopes[j];
                toLinked[j] = default;
                ofLocation[j] = ofPoint.Sum();
                ofLogScale[j] = (ofPoint * offsets[j]).Sum();
                if (!ofSasSkew.IsEmpty)
                {
                    Lanes ofAngle = throughPoint * roots[j];
                    ofSasSkew[j] = ofAngle.Sum();
                    ofSasLogTail[j] = -(ofAngle * angles[j]).Sum();
                }

                Lanes ofTerm = -ofLinked;
                ofGlobalTerms[j - from] = ofTerm;
                for (int entry = starts[j]; entry < starts[j + 1]; entry++)
                {
                    toLinked[rows[entry]] = Fma(laneWeights[entry], ofTerm, toLinked[rows[entry]]);
                    Lanes ofLaneWeight = ofTerm * x[rows[entry]];
                    ofWeights[entry - starts[from]] = ofLaneWeight;
                    ofLocalWeights[entry] = ofLaneWeight.Sum();
                }

                if (byTilts.IsEmpty)
                    continue;

                ofTilts[j - from] = byTilts[j] * ofPoint;
                ofLeans[j - from] = byLeans[j] * ofPoint;
            }

            HandToGlobals(from, to, gradient);
        }
    }

    /// <summary>Carries a stretch's adjoints to the globals' noise and, if wanted, to B, H, F and P.</summary>
    private void HandToGlobals(int from, int to, MapParameters? gradient)
    {
        int count = to - from;
        int laterGlobals = pattern.GlobalsAfter(from);
        var ofPositions = new Block(pattern.GlobalStart(from), count, laterGlobals);
        Hand(ofGlobalTerm, ofPositions, Map.GlobalWeights, gradient is null ? [] : gradient.GlobalWeights);

        int conditioning = Map.Conditioning;
        if (conditioning == 0)
            return;

        int firstEntry = pattern.ColumnStarts[from];
        var ofEntries = new Block(firstEntry * conditioning, pattern.ColumnStarts[to] - firstEntry, conditioning);
        Hand(ofWeight, ofEntries, Map.WeightSlopes, gradient is null ? [] : gradient.WeightSlopes);

        // A global's slopes on itself and on earlier globals get no gradient, and so stay zero.
        int used = Math.Min(conditioning, laterGlobals);
        var ofSlopes = new Block(to * conditioning - count * used, count, used);
        Hand(ofTilt, ofSlopes, Map.ScaleSlopes, gradient is null ? [] : gradient.ScaleSlopes);
        Hand(ofLean, ofSlopes, Map.Leans, gradient is null ? [] : gradient.Leans);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hand(LaneArray adjoints, Block block, ReadOnlySpan<double> matrix, Span<double> ofMatrix)
    {
        ReadOnlySpan<Lanes> factors = adjoints.Span[..block.Rows];
        LaneMatrix.AddRows(matrix[block.Start..], factors, handedToGlobals.Span[^block.Width..]);
        if (!ofMatrix.IsEmpty)
            LaneMatrix.SumProducts(factors, globalNoiseByLane, ofMatrix.Slice(block.Start, block.Rows * block.Width));
    }

    /// <summary>Where a stretch's rows lie in a matrix. Its columns go with the last globals.</summary>
    private readonly struct Block(int start, int rows, int width)
    {
        public readonly int Start = start;
        public readonly int Rows = rows;
        public readonly int Width = width;
    }
}
