using System.Runtime.CompilerServices;
using Sdgm.Inference.Transports;
using Sdgm.Structure;

namespace Sdgm.Inference.Variational;

/// <summary>Zero skewness is a stationary point, so each alpha starts where the Gaussian's residuals point.</summary>
internal sealed class SkewnessStart(MapSweep sweep)
{
    // The signal is noisy, and a skew normal's skewness cannot pass one.
    private const double LargestSkewness = 0.6;

    // A global's signal holds the noise of every local. It counts only past so many standard errors.
    private const double ClearSignal = 2;

    private readonly MapParameters map = sweep.Map;
    private readonly double[] squaredSignal = new double[sweep.Map.Skewness.Length];
    private readonly double[] signal = new double[sweep.Map.Skewness.Length];

    // If log(h / q) is skewness / 6 times the third Hermite polynomial, this has the skewness as its mean.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GatherSignal()
    {
        ReadOnlySpan<Lanes> z = sweep.Noise.Span;
        ReadOnlySpan<Lanes> residual = sweep.Residual;
        for (int j = 0; j < z.Length; j++)
        {
            double ofBatch = (residual[j] * (z[j] * z[j] - 1)).Mean();
            signal[j] += ofBatch;
            squaredSignal[j] += ofBatch * ofBatch;
        }
    }

    /// <summary>Each step has gathered the signal of one worker's batch.</summary>
    public void SetAlphas(int iterations, int workers)
    {
        for (int j = 0; j < signal.Length; j++)
        {
            double skewness = double.IsFinite(signal[j]) ? signal[j] * workers / Math.Max(iterations, 1) : 0;
            bool isNoise = signal[j] * signal[j] < ClearSignal * ClearSignal * squaredSignal[j];
            if (isNoise && j >= map.Pattern.Locals && map.Family.HasConditionalScale)
                continue;
            map.Skewness[j] = SkewNoise.AlphaFor(Math.Clamp(skewness, -LargestSkewness, LargestSkewness));
        }
    }

    /// <summary>Offsets the mean and sd that noise has where it is not centred.</summary>
    /// <param name="change">A buffer for the changes.</param>
    /// <param name="whitening">Turns a shift of the noise in that buffer into one of the location.</param>
    public void KeepMoments(MapParameters change, Whitening whitening)
    {
        SparsePattern pattern = map.Pattern;
        Span<double> logGrowth = change.LogScale;
        for (int j = 0; j < pattern.Dimension; j++)
        {
            double mean = SkewNoise.PlainMean(map.Skewness[j]);
            logGrowth[j] = -0.5 * Math.Log(1 - mean * mean);
            change.Location[j] = -mean;
        }

        for (int j = 0; j < pattern.Dimension; j++)
        {
            map.LogScale[j] += logGrowth[j];
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
                map.LocalWeights[entry] *= Math.Exp(logGrowth[pattern.Rows[entry]] - logGrowth[j]);

            Span<double> weights = map.GlobalWeightsOf(j);
            for (int global = 1; global <= weights.Length; global++)
                weights[^global] *= Math.Exp(logGrowth[^global] - logGrowth[j]);
        }

        whitening.Unwhiten();
        Dense.AddMultiple(1, change.Location, map.Location);
    }
}
