using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Stochastic gradient ascent on the ELBO. A step takes one batch of draws from each member of the crew.</summary>
internal sealed class Stepper
{
    private const int SparePool = 1 << 13;
    private const int BatchesBetweenValues = 8;
    private const double LargestAlpha = 12, LargestLogTail = 1.2, LargestSasSkew = 3;

    private readonly Approximation q;
    private readonly Crew<ElboGradient> gradients;
    private readonly MapParameters map, step, units, paces;
    private readonly SparsePattern pattern;
    private readonly Adam adam;
    private readonly double[] meanSquares, skewEvidence;
    private readonly LaneArray room;

    public Stepper(Crew<Approximation> crew, long seed)
    {
        (q, map, pattern) = (crew.Lead, crew.Lead.Map, crew.Lead.Map.Pattern);
        var pool = new LaneArray(q.Sweep.NormalsNeeded + SparePool);
        new RandomSource(seed, RandomPurpose.Optimiser).FillNormal(pool.Span);
        gradients = crew.With((member, number) => new ElboGradient(member, pool, new(seed, RandomPurpose.Optimiser, 1 + number)));
        (step, units, paces) = (gradients.Lead.Sum, map.Blank(), map.Blank());
        adam = new(units.All, paces.All, largestGradient: 50 + Math.Sqrt(q.Dimension), crew.Size);
        (meanSquares, skewEvidence, room) = (new double[q.Dimension], new double[q.Dimension], map.Room());
        units.All.Numbers.Fill(1);
        paces.Location.Fill(3);
        paces.LogScale.Fill(1);
        paces.LocalWeights.Fill(1);

        // Many noisy weights in one column add up, so each moves more slowly.
        for (int j = 0; j < q.Dimension; j++) paces.GlobalWeights.Slice(pattern.GlobalStart(j), pattern.GlobalsAfter(j)).Fill(Math.Min(0.5, 3.0 / pattern.GlobalsAfter(j)));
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
        gradients.Each(gradient => gradient.Estimate(traces || UnusableDraws > 0 ? Wanted.ValueAndGradient : Wanted.Gradient, traces));
        int drawn = gradients.Size * Lanes.Count, usable = gradients.Members.Sum(gradient => gradient.Usable);
        UnusableDraws += drawn - usable;
        if (traces) UpdateUnits();
        Iterations += gradients.Size;
        if (2 * usable < drawn)
        {
            // Most of the approximation lies where the model has no density, so it backs off.
            foreach (ref double logScale in map.LogScale) logScale -= rate;
            if (usable == 0) return null;
        }

        if (map.Family.IsSkewed && paces.Skewness is [0, ..]) GatherSkewEvidence();
        if (gradients.Size > 1) AddTo(step, gradients.Members[1].Sum);
        Whiten();
        adam.BeginStep(1.0 / usable, rate);
        gradients.Share(step.All.Length, (start, length) => adam.Step(step.All, start, length));
        Unwhiten();
        AddTo(map, step);
        KeepShapesInBounds();
        return gradients.Lead.Elbo;
    }

    /// <summary>Lets the parameters beyond the Gaussian's move.</summary>
    public void FreeShapes()
    {
        paces.Skewness.Fill(5);
        paces.SasSkew.Fill(0.3);
        paces.SasLogTail.Fill(0.3);
        paces.ScaleSlopes.Fill(0.15);
        paces.Leans.Fill(0.1);
        paces.WeightSlopes.Fill(0.1);

        // Zero skewness is a stationary point, so start each alpha at the skewness that the Gaussian's residuals have shown.
        for (int j = 0; j < map.Skewness.Length; j++)
        {
            map.Skewness[j] = SkewNoise.AlphaFor(Math.Clamp(double.IsFinite(skewEvidence[j]) ? skewEvidence[j] * gradients.Size / Math.Max(Iterations, 1) : 0, -0.6, 0.6));
            var centring = new SkewNoise(map.Skewness[j], map.Family.Noise == Noise.DirectSkewNormal ? Noise.CentredSkewNormal : Noise.Normal);
            (step.LogScale[j], step.Location[j]) = (-Math.Log(centring.Spread), -centring.Mean);
        }

        if (map.Family.Noise == Noise.DirectSkewNormal) KeepMomentsUncentred();
    }

    // The direct parametrisation's noise has its own mean and spread, which the other parameters must offset.
    private void KeepMomentsUncentred()
    {
        for (int j = 0; j < q.Dimension; j++)
        {
            map.LogScale[j] += step.LogScale[j];
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
                map.LocalWeights[entry] *= Math.Exp(step.LogScale[pattern.Rows[entry]] - step.LogScale[j]);
            Span<double> weights = map.GlobalWeights.Slice(pattern.GlobalStart(j), pattern.GlobalsAfter(j));
            for (int g = 1; g <= weights.Length; g++) weights[^g] *= Math.Exp(step.LogScale[^g] - step.LogScale[j]);
        }

        Unwhiten();
        LaneAlgebra.AddMultiple(1, step.Location, map.Location);
    }

    // If log(h / q) is skewness / 6 times the third Hermite polynomial, this has the skewness as its mean.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherSkewEvidence()
    {
        ReadOnlySpan<Lanes> z = q.Sweep.Noise.Span, residual = q.Sweep.Residual;
        for (int j = 0; j < z.Length; j++) skewEvidence[j] += (residual[j] * (z[j] * z[j] - 1)).Mean();
    }

    // A parameter that multiplies a widely spread x must move less, and a lean acts only through the tilt.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateUnits()
    {
        ReadOnlySpan<Lanes> x = q.Sweep.Linked.Span;
        double freshness = Math.Max(0.1, 1.0 / (1 + Iterations / BatchesBetweenValues));
        int width = map.Conditioning;
        for (int j = x.Length - 1; j >= 0; j--)
        {
            if ((x[j] * x[j]).Mean() is var square && double.IsFinite(square)) meanSquares[j] += freshness * (square - meanSquares[j]);
            double unit = units.LogScale[j] = 1 / Math.Sqrt(Math.Max(1, meanSquares[j] / 2));
            if (map.Family.HasSinhArcsinh) units.SasSkew[j] = units.SasLogTail[j] = unit;
            units.ScaleSlopes.Slice(j * width, width).Fill(unit);
            ReadOnlySpan<double> slopes = map.ScaleSlopes.Slice(j * width, width);
            units.Leans.Slice(j * width, width).Fill(Math.Exp(map.LogScale[j]) / Math.Sqrt(LaneAlgebra.Dot(slopes, slopes) + 0.01));
            for (int entry = pattern.ColumnStarts[j]; entry < pattern.ColumnStarts[j + 1]; entry++)
                units.WeightSlopes.Slice(entry * width, width).Fill(units.LocalWeights[entry] = units.LogScale[pattern.Rows[entry]]);
        }
    }

    /// <summary>
    /// Turns the location's gradient into that for a shift of the noise. A shift of a global's noise also moves
    /// the scales and weights that depend on it, so a variance and the spread of its effects travel together.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Whiten()
    {
        Span<double> shift = step.Location, throughGlobals = stackalloc double[pattern.Globals];
        ReadOnlySpan<double> local = map.LocalWeights, global = map.GlobalWeights, scales = map.Scales(room), byLogScale = step.LogScale, byLocal = step.LocalWeights;
        ReadOnlySpan<double> scaleSlopes = map.ScaleSlopes, weightSlopes = map.WeightSlopes;
        ReadOnlySpan<int> starts = pattern.ColumnStarts, rows = pattern.Rows;
        int width = map.Conditioning;
        for (int j = 0; j < shift.Length; j++) shift[j] *= scales[j];
        for (int j = 0; j < shift.Length; j++)
        {
            int after = pattern.GlobalsAfter(j);
            LaneAlgebra.AddMultiple(-shift[j], global.Slice(pattern.GlobalStart(j), after), throughGlobals[^after..]);
            LaneAlgebra.AddMultiple(byLogScale[j], scaleSlopes.Slice(j * width, width), throughGlobals[^width..]);
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                shift[rows[entry]] -= local[entry] * shift[j];
                LaneAlgebra.AddMultiple(byLocal[entry], weightSlopes.Slice(entry * width, width), throughGlobals[^width..]);
            }
        }

        LaneAlgebra.AddMultiple(1, throughGlobals, shift[pattern.Locals..]);
    }

    /// <summary>Turns a shift of the noise into the changes of parameters that have the same effect.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unwhiten()
    {
        Span<double> shift = step.Location, ofGlobals = stackalloc double[pattern.Globals], logScale = step.LogScale, localStep = step.LocalWeights;
        ReadOnlySpan<double> local = map.LocalWeights, global = map.GlobalWeights, scaleSlopes = map.ScaleSlopes, weightSlopes = map.WeightSlopes;
        ReadOnlySpan<int> starts = pattern.ColumnStarts, rows = pattern.Rows;
        int width = map.Conditioning;
        shift[pattern.Locals..].CopyTo(ofGlobals);
        for (int j = shift.Length - 1; j >= 0; j--)
        {
            int after = pattern.GlobalsAfter(j);
            shift[j] -= LaneAlgebra.Dot(global.Slice(pattern.GlobalStart(j), after), ofGlobals[^after..]);
            logScale[j] += LaneAlgebra.Dot(scaleSlopes.Slice(j * width, width), ofGlobals[^width..]);
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                shift[j] -= local[entry] * shift[rows[entry]];
                localStep[entry] += LaneAlgebra.Dot(weightSlopes.Slice(entry * width, width), ofGlobals[^width..]);
            }
        }

        ReadOnlySpan<double> scales = map.Scales(room);
        for (int j = 0; j < shift.Length; j++) shift[j] *= scales[j];
    }

    private void AddTo(MapParameters total, MapParameters other) =>
        gradients.Share(total.All.Length, (start, length) => LaneAlgebra.Add(other.All.Span.Slice(start, length), total.All.Span.Slice(start, length)));

    private void KeepShapesInBounds()
    {
        LaneAlgebra.Clamp(map.Skewness, -LargestAlpha, LargestAlpha);
        LaneAlgebra.Clamp(map.SasSkew, -LargestSasSkew, LargestSasSkew);
        LaneAlgebra.Clamp(map.SasLogTail, -LargestLogTail, LargestLogTail);
    }
}
