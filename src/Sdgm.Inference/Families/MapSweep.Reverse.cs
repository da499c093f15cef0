using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using static Sdgm.Runtime.LaneMath;

namespace Sdgm.Inference;

// The reverse sweeps. Each is one pass from the first coordinate to the last, linear in the entries of L.
internal sealed partial class MapSweep
{
    // What earlier coordinates have handed on to each later x, and to each global's noise.
    private readonly LaneArray handedToLinked = new(map.Pattern.Dimension), handedToGlobals = new(map.Pattern.Globals);
    private LaneArray? residual;

    /// <summary>The gradient, in the noise, of log h(point) plus the log Jacobian: the density that the sampler explores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(ReadOnlySpan<Lanes> targetGradient, Span<Lanes> noiseGradient)
    {
        ReadOnlySpan<Lanes> slopes = slope.Span, offsets = offset.Span, curvatures = curvature.Span;
        Span<Lanes> handed = handedToLinked.Span, toGlobals = handedToGlobals.Span;
        handed.Clear();
        toGlobals.Clear();
        for (int j = 0; j < n; j++)
        {
            Lanes byLinked = Fma(slopes[j], targetGradient[j], curvatures[j]) + handed[j];
            noiseGradient[j] = j < pattern.Locals ? byLinked : byLinked + toGlobals[j - pattern.Locals];
            HandOn(j, byLinked, Fma(offsets[j], targetGradient[j], 1));
        }
    }

    /// <summary>
    /// The path derivative of the ELBO (the paper's section 3), summed over the usable lanes: the gradient of log h - log q
    /// at the point, carried back to the parameters. Given the gradient of log h at <see cref="Point"/>.
    /// </summary>
    public void PathGradient(ReadOnlySpan<Lanes> normals, ReadOnlySpan<Lanes> targetGradient, Mask usable, MapParameters gradient)
    {
        residual ??= new LaneArray(n);
        PullBack(targetGradient, residual.Span);
        TakeOffNoiseScore(normals, usable, gradient.Skewness);
        CarryToParameters(gradient);
    }

    /// <summary>The gradient of log h - log q in the noise, as <see cref="PathGradient"/> last found it.</summary>
    public ReadOnlySpan<Lanes> Residual => residual!.Span;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeOffNoiseScore(ReadOnlySpan<Lanes> normals, in Mask usable, Span<double> bySkewness)
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        ReadOnlySpan<double> skewness = Map.Skewness;
        Span<Lanes> residuals = residual!.Span;
        for (int j = 0; j < z.Length; j++)
        {
            if (skewness.IsEmpty)
            {
                residuals[j] = Where(usable, residuals[j] + z[j]);
                continue;
            }

            var noise = new SkewNoise(skewness[j], Map.Family.Noise);
            residuals[j] = Where(usable, residuals[j] - noise.Score(z[j]));
            bySkewness[j] = (residuals[j] * noise.ByAlpha(normals[n + j], normals[j], z[j])).Sum();
        }
    }

    // Solves for the gradient at the point whose pull-back is the residual, and reads each parameter's derivative off on the way.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CarryToParameters(MapParameters gradient)
    {
        ReadOnlySpan<Lanes> residuals = residual!.Span, slopes = slope.Span, offsets = offset.Span, roots = root.Span, angles = angle.Span;
        Span<Lanes> handed = handedToLinked.Span, toGlobals = handedToGlobals.Span;
        Span<double> location = gradient.Location, logScale = gradient.LogScale, sasSkew = gradient.SasSkew, sasLogTail = gradient.SasLogTail;
        handed.Clear();
        toGlobals.Clear();
        for (int j = 0; j < n; j++)
        {
            Lanes byLinked = j < pattern.Locals ? residuals[j] : residuals[j] - toGlobals[j - pattern.Locals];
            Lanes byShape = byLinked - handed[j], byPoint = byShape / slopes[j], byLogScale = byPoint * offsets[j];
            location[j] = byPoint.Sum();
            logScale[j] = byLogScale.Sum();
            if (!sasSkew.IsEmpty)
            {
                Lanes byAngle = byShape * roots[j];
                sasSkew[j] = byAngle.Sum();
                sasLogTail[j] = -(byAngle * angles[j]).Sum();
            }

            HandOn(j, byLinked, byLogScale);
            WriteWeightGradients(j, byLinked, byLogScale, gradient);
        }
    }

    /// <summary>Passes the adjoints of one coordinate's x and log scale on to the later coordinates that they depend on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void HandOn(int j, in Lanes byLinked, in Lanes byLogScale)
    {
        Span<Lanes> toGlobals = handedToGlobals.Span;
        (int width, int after) = (Map.Conditioning, pattern.GlobalsAfter(j));
        int used = Math.Min(width, after);
        Lanes against = -byLinked;
        LaneAlgebra.Spread(Map.GlobalWeights.Slice(pattern.GlobalStart(j), after), against, toGlobals[^after..]);
        LaneAlgebra.Spread(Map.ScaleSlopes.Slice((j + 1) * width - used, used), byLogScale, toGlobals[^used..]);
        for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
        {
            int row = pattern.Rows[entry];
            handedToLinked[row] = Fma(weights[entry], against, handedToLinked[row]);
            LaneAlgebra.Spread(Map.WeightSlopes.Slice(entry * width, width), against * Linked[row], toGlobals[^width..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteWeightGradients(int j, in Lanes byLinked, in Lanes byLogScale, MapParameters gradient)
    {
        ReadOnlySpan<Lanes> z = Noise.Span;
        (int width, int after) = (Map.Conditioning, pattern.GlobalsAfter(j));
        int used = Math.Min(width, after);
        Lanes against = -byLinked;
        LaneAlgebra.SumProducts(against, z[^after..], gradient.GlobalWeights.Slice(pattern.GlobalStart(j), after));
        LaneAlgebra.SumProducts(byLogScale, z[^used..], gradient.ScaleSlopes.Slice((j + 1) * width - used, used));
        for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
        {
            Lanes byWeight = against * Linked[pattern.Rows[entry]];
            gradient.LocalWeights[entry] = byWeight.Sum();
            LaneAlgebra.SumProducts(byWeight, z[^width..], gradient.WeightSlopes.Slice(entry * width, width));
        }
    }
}
