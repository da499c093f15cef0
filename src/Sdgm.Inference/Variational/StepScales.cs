using Sdgm.Inference.Transports;
using Sdgm.Runtime.Threads;

namespace Sdgm.Inference.Variational;

/// <summary>Each parameter's natural unit, and its learning rate in that unit as a multiple of the step's.</summary>
internal sealed class StepScales
{
    // Whitened locations are well conditioned, and often the furthest from their ends.
    private const double LocationRate = 3;

    // Many noisy weights in one column add up, so they share a rate.
    private const double GlobalWeightRate = 0.5;
    private const double SharedGlobalWeightRate = 3;

    // A large change of alpha is a small change of shape.
    private const double SkewnessRate = 5;

    // These act through exponentials, where noise costs most.
    private const double SinhArcsinhRate = 0.3;
    private const double ScaleSlopeRate = 0.15;
    private const double LeanRate = 0.1;
    private const double WeightSlopeRate = 0.1;

    // Among very many locals a global is nearly normal, and the gradient of its shape is mostly their noise.
    private const double ShareAmongManyLocals = 0.05;

    // A response to so narrow a global is mostly tiny, and less than its jitter would be. Its unit starts at this.
    private const double MinUnitOfResponse = 0.12;

    // The unit grows by this multiple of the response's own size.
    private const double UnitsInResponse = 10;

    // A mean square of x is a running average that gives each batch at least this weight.
    private const double MinWeight = 0.1;

    // Up to this mean square, x counts as having the sd of its noise.
    private const double UsualMeanSquare = 2;

    // Keeps a lean's unit finite where there is no tilt.
    private const double MinSquaredTilt = 0.01;

    private readonly MapSweep sweep;
    private readonly double[] meanSquares;
    private readonly bool hasManyLocals;
    private double weightOfBatch;
    private int updates;

    /// <summary>At first only the Gaussian's parameters move.</summary>
    public StepScales(MapSweep sweep, bool isLargeMap)
    {
        hasManyLocals = isLargeMap && sweep.Map.Family.HasConditionalScale;
        this.sweep = sweep;
        meanSquares = new double[sweep.Map.Pattern.Dimension];
        Units = sweep.Map.Blank();
        Rates = sweep.Map.Blank();
        Dense.Fill(Units.All.Numbers, 1);
        Dense.Fill(Rates.Location, LocationRate);
        Dense.Fill(Rates.LogScale, 1);
        Dense.Fill(Rates.LocalWeights, 1);
        for (int j = 0; j < meanSquares.Length; j++)
        {
            Span<double> column = Rates.GlobalWeightsOf(j);
            Dense.Fill(column, Math.Min(GlobalWeightRate, SharedGlobalWeightRate / column.Length));
        }
    }

    public MapParameters Units { get; }

    public MapParameters Rates { get; }

    public void FreeShapes()
    {
        Dense.Fill(Rates.Skewness, SkewnessRate);
        Dense.Fill(Rates.SasSkew, SinhArcsinhRate);
        Dense.Fill(Rates.SasLogTail, SinhArcsinhRate);
        Dense.Fill(Rates.ScaleSlopes, ScaleSlopeRate);
        Dense.Fill(Rates.Leans, LeanRate);
        Dense.Fill(Rates.WeightSlopes, WeightSlopeRate);
        if (!hasManyLocals)
            return;

        int locals = Rates.Pattern.Locals;

        if (Rates.Family.IsSkewed)
            Dense.Fill(Rates.Skewness[locals..], ShareAmongManyLocals * SkewnessRate);
        Dense.Fill(Rates.SasSkew[locals..], ShareAmongManyLocals * SinhArcsinhRate);
        Dense.Fill(Rates.SasLogTail[locals..], ShareAmongManyLocals * SinhArcsinhRate);
    }

    /// <summary>The next draws will set the units afresh.</summary>
    public void Forget()
    {
        updates = 0;
        Array.Clear(meanSquares);
    }

    /// <summary>Takes in the sweep's latest draws.</summary>
    public void UpdateUnits(Workers<ElboGradient> workers)
    {
        updates++;
        weightOfBatch = Math.Max(MinWeight, 1.0 / updates);
        workers.Share(meanSquares.Length, UpdateUnitsOfCoordinates);
        workers.Share(meanSquares.Length, UpdateUnitsOfLinks);
        if (hasManyLocals)
            workers.Share(Units.Pattern.Locals, ShrinkUnitsOfResponses);
    }

    private static void ShrinkToSize(ReadOnlySpan<double> values, Span<double> units)
    {
        for (int i = 0; i < units.Length; i++)
            units[i] *= double.MinNative(1, MinUnitOfResponse + UnitsInResponse * Math.Abs(values[i]));
    }

    private void ShrinkUnitsOfResponses(int start, int length)
    {
        MapParameters map = sweep.Map;
        int end = start + length;
        Range weights = map.Pattern.GlobalStart(start)..map.Pattern.GlobalStart(end);
        Dense.Fill(Units.GlobalWeights[weights], 1);
        ShrinkToSize(map.GlobalWeights[weights], Units.GlobalWeights[weights]);

        Range slopes = (start * map.Conditioning)..(end * map.Conditioning);
        ShrinkToSize(map.ScaleSlopes[slopes], Units.ScaleSlopes[slopes]);

        int[] starts = map.Pattern.ColumnStarts;
        Range links = (starts[start] * map.Conditioning)..(starts[end] * map.Conditioning);
        ShrinkToSize(map.WeightSlopes[links], Units.WeightSlopes[links]);
    }

    // A parameter that multiplies a widely scattered x must move less, and a lean acts only through the tilt.
    private void UpdateUnitsOfCoordinates(int start, int length)
    {
        ReadOnlySpan<double> x = sweep.Linked.Numbers;
        ReadOnlySpan<double> logScales = sweep.Map.LogScale;
        ReadOnlySpan<double> scaleSlopes = sweep.Map.ScaleSlopes;
        Span<double> ofLogScale = Units.LogScale;
        Span<double> ofSasSkew = Units.SasSkew;
        Span<double> ofSasLogTail = Units.SasLogTail;
        Span<double> ofScaleSlopes = Units.ScaleSlopes;
        Span<double> ofLeans = Units.Leans;
        int conditioning = Units.Conditioning;
        for (int j = start; j < start + length; j++)
        {
            ReadOnlySpan<double> draws = x.Slice(j * Lanes.Count, Lanes.Count);
            double square = Dense.Dot(draws, draws) / Lanes.Count;
            if (double.IsFinite(square))
                meanSquares[j] += weightOfBatch * (square - meanSquares[j]);

            double unit = meanSquares[j] > UsualMeanSquare ? 1 / Math.Sqrt(meanSquares[j] / UsualMeanSquare) : 1;
            ofLogScale[j] = unit;
            if (!ofSasSkew.IsEmpty)
            {
                ofSasSkew[j] = unit;
                ofSasLogTail[j] = unit;
            }

            if (conditioning == 0)
                continue;

            ReadOnlySpan<double> slopes = scaleSlopes.Slice(j * conditioning, conditioning);
            double tilt = Math.Sqrt(Dense.Dot(slopes, slopes) + MinSquaredTilt);
            Dense.Fill(ofScaleSlopes.Slice(j * conditioning, conditioning), unit);
            Dense.Fill(ofLeans.Slice(j * conditioning, conditioning), Math.Exp(logScales[j]) / tilt);
        }
    }

    // A link's weight multiplies the x of its row.
    private void UpdateUnitsOfLinks(int start, int length)
    {
        ReadOnlySpan<double> ofLogScale = Units.LogScale;
        Span<double> ofWeights = Units.LocalWeights;
        Span<double> ofSlopes = Units.WeightSlopes;
        int[] starts = Units.Pattern.ColumnStarts;
        int[] rows = Units.Pattern.Rows;
        int conditioning = Units.Conditioning;
        for (int entry = starts[start]; entry < starts[start + length]; entry++)
        {
            double unit = ofLogScale[rows[entry]];
            ofWeights[entry] = unit;
            Dense.Fill(ofSlopes.Slice(entry * conditioning, conditioning), unit);
        }
    }
}
