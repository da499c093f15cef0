using System.Runtime.CompilerServices;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Transports;

/// <summary>One number for each parameter of a family's map, in one array: values, a gradient or a step.</summary>
internal sealed class MapParameters
{
    // Each costs two slopes for every coordinate, and one for every link. Scales and correlations come last.
    private const int MaxConditioningGlobals = 12;

    private readonly Extent location;
    private readonly Extent logScale;
    private readonly Extent localWeights;
    private readonly Extent globalWeights;
    private readonly Extent skewness;
    private readonly Extent sasSkew;
    private readonly Extent sasLogTail;
    private readonly Extent scaleSlopes;
    private readonly Extent leans;
    private readonly Extent weightSlopes;

    public MapParameters(Family family, SparsePattern pattern)
    {
        Family = family;
        Pattern = pattern;
        Conditioning = ConditioningOf(family, pattern);

        int dimension = pattern.Dimension;
        location = new(0, dimension);
        logScale = location.Next(dimension);
        localWeights = logScale.Next(pattern.Rows.Length);
        globalWeights = localWeights.Next(pattern.GlobalEntries);
        skewness = globalWeights.Next(family.IsSkewed ? dimension : 0);
        sasSkew = skewness.Next(family.HasSinhArcsinh ? dimension : 0);
        sasLogTail = sasSkew.Next(sasSkew.Length);
        scaleSlopes = sasLogTail.Next(checked(dimension * Conditioning));
        leans = scaleSlopes.Next(scaleSlopes.Length);
        weightSlopes = leans.Next(checked(pattern.Rows.Length * Conditioning));
        All = new LaneArray(weightSlopes.Next(0).Start / Lanes.Count);
    }

    public Family Family { get; }

    public SparsePattern Pattern { get; }

    /// <summary>How many of the last globals the scales and local weights depend on.</summary>
    public int Conditioning { get; }

    public LaneArray All { get; }

    /// <summary>The paper's xi.</summary>
    public Span<double> Location => Part(location);

    /// <summary>The paper's nu-bar.</summary>
    public Span<double> LogScale => Part(logScale);

    /// <summary>The paper's alpha.</summary>
    public Span<double> Skewness => Part(skewness);

    /// <summary>The same, eight coordinates to a lane, filled up with zeros.</summary>
    public Span<Lanes> SkewnessInLanes => InLanes(skewness);

    /// <summary>The paper's epsilon.</summary>
    public Span<double> SasSkew => Part(sasSkew);

    /// <summary>The log of the paper's delta.</summary>
    public Span<double> SasLogTail => Part(sasLogTail);

    /// <summary>L's entries between locals.</summary>
    public Span<double> LocalWeights => Part(localWeights);

    /// <summary>B: L's entries in the globals' rows, as weights on the globals' noise.</summary>
    public Span<double> GlobalWeights => Part(globalWeights);

    /// <summary>F: a row of <see cref="Conditioning"/> slopes for each log scale.</summary>
    public Span<double> ScaleSlopes => Part(scaleSlopes);

    /// <summary>H: a row of <see cref="Conditioning"/> slopes for each local weight.</summary>
    public Span<double> WeightSlopes => Part(weightSlopes);

    /// <summary>P: a row of <see cref="Conditioning"/> slopes of the location, which grow with the tilt.</summary>
    public Span<double> Leans => Part(leans);

    public static int ConditioningOf(Family family, SparsePattern pattern) =>
        family.HasConditionalScale ? Math.Min(pattern.Globals, MaxConditioningGlobals) : 0;

    /// <summary>One position's row of B.</summary>
    public Span<double> GlobalWeightsOf(int position) =>
        GlobalWeights.Slice(Pattern.GlobalStart(position), Pattern.GlobalsAfter(position));

    /// <summary>Writes exp(nu), eight coordinates at a time.</summary>
    public ReadOnlySpan<double> Scales(LaneArray buffer) => Exponentials(logScale, 1, buffer);

    /// <summary>Writes 1 / delta.</summary>
    public ReadOnlySpan<double> InverseTails(LaneArray buffer) => Exponentials(sasLogTail, -1, buffer);

    /// <summary>Of each coordinate's noise, whose mean square is one.</summary>
    public double[] NoiseMeans() =>
        Loops.Numbers(Pattern.Dimension, j =>
            Family.Noise == Noise.DirectSkewNormal ? SkewNoise.PlainMean(Skewness[j]) : 0
        );

    /// <summary>A buffer of one number for each coordinate.</summary>
    public LaneArray Buffer() => new(LaneArray.LengthFor(Pattern.Dimension));

    /// <summary>Each part, under its name in the map of docs/method.md.</summary>
    public NamedArray[] ByName()
    {
        NamedArray Named(string name, Extent part) => new(name, All.Memory.Slice(part.Start, part.Length));
        return
        [
            Named("xi", location),
            Named("nu", logScale),
            Named("alpha", skewness),
            Named("epsilon", sasSkew),
            Named("log_delta", sasLogTail),
            Named("L", localWeights),
            Named("B", globalWeights),
            Named("F", scaleSlopes),
            Named("P", leans),
            Named("H", weightSlopes),
        ];
    }

    public MapParameters Blank() => new(Family, Pattern);

    public void CopyFrom(MapParameters other) => other.All.Numbers.CopyTo(All.Numbers);

    private Span<double> Exponentials(Extent part, double sign, LaneArray buffer)
    {
        LaneAlgebra.Exponentiate(sign, InLanes(part), buffer.Span);
        return buffer.Numbers;
    }

    private Span<Lanes> InLanes(Extent part) =>
        All.Span.Slice(part.Start / Lanes.Count, LaneArray.LengthFor(part.Length));

    // Inlined into every sweep, it would cost the JIT more than the calls do.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Span<double> Part(Extent part) => All.Numbers.Slice(part.Start, part.Length);

    private readonly record struct Extent(int Start, int Length)
    {
        /// <summary>Each part starts on a whole lane, so that it can be swept eight numbers at a time.</summary>
        public Extent Next(int length) => new(checked(Start + LaneArray.LengthFor(Length) * Lanes.Count), length);
    }
}
