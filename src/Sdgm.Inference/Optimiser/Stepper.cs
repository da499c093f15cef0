using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Stochastic gradient ascent on the ELBO. A step takes one batch of draws from each member of the crew.</summary>
internal sealed class Stepper
{
    private const int SparePool = 1 << 13;
    private const int BatchesBetweenValues = 8;
    private const double LargestAlpha = 12,
        LargestLogTail = 1.2,
        LargestSasSkew = 3;

    private readonly Approximation q;
    private readonly Crew<ElboGradient> gradients;
    private readonly MapParameters map,
        step,
        units,
        paces;
    private readonly SparsePattern pattern;
    private readonly Adam adam;
    private readonly double[] meanSquares,
        skewEvidence;
    private readonly Whitening whitening;

    public Stepper(Crew<Approximation> crew, long seed)
    {
        (q, map, pattern) = (crew.Lead, crew.Lead.Map, crew.Lead.Map.Pattern);
        var pool = new LaneArray(q.Sweep.NormalsNeeded + SparePool);
        new RandomSource(seed, RandomPurpose.Optimiser).FillNormal(pool.Span);
        gradients = crew.With(
            (member, number) => new ElboGradient(member, pool, new(seed, RandomPurpose.Optimiser, 1 + number))
        );
        (step, units, paces) = (gradients.Lead.Sum, map.Blank(), map.Blank());
        adam = new(units.All, paces.All, largestGradient: 50 + Math.Sqrt(q.Dimension), crew.Size);
        (meanSquares, skewEvidence, whitening) = (
            new double[q.Dimension],
            new double[q.Dimension],
            new(map, step, gradients)
        );
        Dense.Fill(units.All.Numbers, 1);
        Dense.Fill(paces.Location, 3);
        Dense.Fill(paces.LogScale, 1);
        Dense.Fill(paces.LocalWeights, 1);

        // Many noisy weights in one column add up, so each moves more slowly.
        for (int j = 0; j < q.Dimension; j++)
            Dense.Fill(
                paces.GlobalWeights.Slice(pattern.GlobalStart(j), pattern.GlobalsAfter(j)),
                Math.Min(0.5, 3.0 / pattern.GlobalsAfter(j))
            );
    }

    /// <summary>The batches of draws taken so far.</summary>
    public int Iterations { get; private set; }

    /// <summary>Draws whose density or gradient was not finite.</summary>
    public long UnusableDraws { get; private set; }

    /// <summary>Moves the parameters, and on some steps returns an estimate of the ELBO.</summary>
    public double? Step(double rate)
    {
        // Only the value shows a draw outside the support. Once any has been, every step looks.
        bool traces = Iterations % BatchesBetweenValues == 0;
        gradients.Each(gradient =>
            gradient.Estimate(traces || UnusableDraws > 0 ? Wanted.ValueAndGradient : Wanted.Gradient, traces)
        );
        int drawn = gradients.Size * Lanes.Count,
            usable = (int)Loops.Sum(gradients.Size, member => gradients.Members[member].Usable);
        UnusableDraws += drawn - usable;
        if (traces)
        {
            gradients.Share(q.Dimension, UpdateUnits);
            gradients.Share(q.Dimension, UpdateUnitsOfLinks);
        }

        Iterations += gradients.Size;
        if (2 * usable < drawn)
        {
            // Most of the approximation lies where the model has no density, so it backs off.
            foreach (ref double logScale in map.LogScale)
                logScale -= rate;
            if (usable == 0)
                return null;
        }

        if (map.Family.IsSkewed && paces.Skewness is [0, ..])
            GatherSkewEvidence();
        if (gradients.Size > 1)
            AddTo(step, gradients.Members[1].Sum);
        whitening.Whiten();
        adam.BeginStep(1.0 / usable, rate);
        gradients.Share(step.All.Length, (start, length) => adam.Step(step.All, start, length));
        whitening.Unwhiten();
        AddTo(map, step);
        gradients.Share(q.Dimension, KeepShapesInBounds);
        return gradients.Lead.Elbo;
    }

    /// <summary>Lets the parameters beyond the Gaussian's move.</summary>
    public void FreeShapes()
    {
        Dense.Fill(paces.Skewness, 5);
        Dense.Fill(paces.SasSkew, 0.3);
        Dense.Fill(paces.SasLogTail, 0.3);
        Dense.Fill(paces.ScaleSlopes, 0.15);
        Dense.Fill(paces.Leans, 0.1);
        Dense.Fill(paces.WeightSlopes, 0.1);

        // Zero skewness is a stationary point, so start each alpha at the skewness that the Gaussian's residuals have shown.
        for (int j = 0; j < map.Skewness.Length; j++)
        {
            map.Skewness[j] = SkewNoise.AlphaFor(
                Math.Clamp(
                    double.IsFinite(skewEvidence[j]) ? skewEvidence[j] * gradients.Size / Math.Max(Iterations, 1) : 0,
                    -0.6,
                    0.6
                )
            );
        }

        if (map.Family.Noise == Noise.DirectSkewNormal)
            KeepMomentsUncentred();
    }

    // The direct parametrisation's noise has its own mean and spread, which the other parameters must offset.
    private void KeepMomentsUncentred()
    {
        for (int j = 0; j < q.Dimension; j++)
        {
            double mean = SkewNoise.PlainMean(map.Skewness[j]);
            (step.LogScale[j], step.Location[j]) = (-0.5 * Math.Log(1 - mean * mean), -mean);
        }

        for (int j = 0; j < q.Dimension; j++)
        {
            map.LogScale[j] += step.LogScale[j];
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
                map.LocalWeights[entry] *= Math.Exp(step.LogScale[pattern.Rows[entry]] - step.LogScale[j]);
            Span<double> weights = map.GlobalWeights.Slice(pattern.GlobalStart(j), pattern.GlobalsAfter(j));
            for (int g = 1; g <= weights.Length; g++)
                weights[^g] *= Math.Exp(step.LogScale[^g] - step.LogScale[j]);
        }

        whitening.Unwhiten();
        Dense.AddMultiple(1, step.Location, map.Location);
    }

    // If log(h / q) is skewness / 6 times the third Hermite polynomial, this has the skewness as its mean.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherSkewEvidence()
    {
        ReadOnlySpan<Lanes> z = q.Sweep.Noise.Span,
            residual = q.Sweep.Residual;
        for (int j = 0; j < z.Length; j++)
            skewEvidence[j] += (residual[j] * (z[j] * z[j] - 1)).Mean();
    }

    // A parameter that multiplies a widely spread x must move less, and a lean acts only through the tilt.
    private void UpdateUnits(int start, int length)
    {
        ReadOnlySpan<double> x = q.Sweep.Linked.Numbers,
            logScales = map.LogScale,
            scaleSlopes = map.ScaleSlopes;
        Span<double> ofLogScale = units.LogScale,
            ofSasSkew = units.SasSkew,
            ofSasLogTail = units.SasLogTail,
            ofScaleSlopes = units.ScaleSlopes,
            ofLeans = units.Leans;
        double freshness = Math.Max(0.1, 1.0 / (1 + Iterations / BatchesBetweenValues));
        int width = map.Conditioning;
        for (int j = start; j < start + length; j++)
        {
            ReadOnlySpan<double> draws = x.Slice(j * Lanes.Count, Lanes.Count),
                slopes = scaleSlopes.Slice(j * width, width);
            if (Dense.Dot(draws, draws) / Lanes.Count is var square && double.IsFinite(square))
                meanSquares[j] += freshness * (square - meanSquares[j]);
            double unit = ofLogScale[j] = meanSquares[j] > 2 ? 1 / Math.Sqrt(meanSquares[j] / 2) : 1;
            if (!ofSasSkew.IsEmpty)
                ofSasSkew[j] = ofSasLogTail[j] = unit;
            if (width == 0)
                continue;
            Dense.Fill(ofScaleSlopes.Slice(j * width, width), unit);
            Dense.Fill(
                ofLeans.Slice(j * width, width),
                Math.Exp(logScales[j]) / Math.Sqrt(Dense.Dot(slopes, slopes) + 0.01)
            );
        }
    }

    private void UpdateUnitsOfLinks(int start, int length)
    {
        Span<double> ofLogScale = units.LogScale,
            ofWeights = units.LocalWeights,
            ofSlopes = units.WeightSlopes;
        (int[] starts, int[] rows, int width) = (pattern.ColumnStarts, pattern.Rows, map.Conditioning);
        for (int entry = starts[start]; entry < starts[start + length]; entry++)
            Dense.Fill(ofSlopes.Slice(entry * width, width), ofWeights[entry] = ofLogScale[rows[entry]]);
    }

    private void AddTo(MapParameters total, MapParameters other) =>
        gradients.Share(total.All.Length, (start, length) =>
            LaneAlgebra.Add(other.All.Span.Slice(start, length), total.All.Span.Slice(start, length))
        );

    private void KeepShapesInBounds(int start, int length)
    {
        if (map.Family.IsSkewed)
            Dense.Clamp(map.Skewness.Slice(start, length), -LargestAlpha, LargestAlpha);
        if (!map.Family.HasSinhArcsinh)
            return;
        Dense.Clamp(map.SasSkew.Slice(start, length), -LargestSasSkew, LargestSasSkew);
        Dense.Clamp(map.SasLogTail.Slice(start, length), -LargestLogTail, LargestLogTail);
    }
}
