using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>One number for each parameter of a family's map, in one array: the values themselves, or a gradient or step.</summary>
internal sealed class MapParameters
{
    private const int MostConditioningGlobals = 12;

    private readonly (int Start, int Length) location,
        logScale,
        skewness,
        sasSkew,
        sasLogTail,
        localWeights,
        globalWeights,
        scaleSlopes,
        weightSlopes,
        leans;

    public MapParameters(Family family, SparsePattern pattern)
    {
        (Family, Pattern) = (family, pattern);
        Conditioning = ConditioningOf(family, pattern);
        int n = pattern.Dimension,
            used = 0;

        // Each part starts on a whole lane, so that it can be swept eight coordinates at a time.
        (int, int) Part(int length)
        {
            int start = used;
            used += (length + Lanes.Count - 1) / Lanes.Count * Lanes.Count;
            return (start, length);
        }

        (location, logScale, localWeights, globalWeights) = (
            Part(n),
            Part(n),
            Part(pattern.Rows.Length),
            Part(pattern.GlobalEntries)
        );
        skewness = Part(family.IsSkewed ? n : 0);
        (sasSkew, sasLogTail) = (Part(family.HasSinhArcsinh ? n : 0), Part(family.HasSinhArcsinh ? n : 0));
        (scaleSlopes, leans, weightSlopes) = (
            Part(n * Conditioning),
            Part(n * Conditioning),
            Part(pattern.Rows.Length * Conditioning)
        );
        All = new LaneArray(used / Lanes.Count);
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

    /// <summary>P: a row of <see cref="Conditioning"/> slopes of the location, which grow and shrink with the conditional scale.</summary>
    public Span<double> Leans => Part(leans);

    public static int ConditioningOf(Family family, SparsePattern pattern) =>
        family.HasConditionalScale ? Math.Min(pattern.Globals, MostConditioningGlobals) : 0;

    /// <summary>Writes exp(nu), eight coordinates at a time.</summary>
    public ReadOnlySpan<double> Scales(LaneArray room) => Exponentials(logScale, 1, room);

    /// <summary>Writes 1 / delta.</summary>
    public ReadOnlySpan<double> InverseTails(LaneArray room) => Exponentials(sasLogTail, -1, room);

    /// <summary>Room for one number for each coordinate.</summary>
    public LaneArray Room() => new((Pattern.Dimension + Lanes.Count - 1) / Lanes.Count);

    public MapParameters Blank() => new(Family, Pattern);

    public void CopyFrom(MapParameters other) => other.All.Numbers.CopyTo(All.Numbers);

    private Span<double> Exponentials((int Start, int Length) part, double sign, LaneArray room)
    {
        LaneAlgebra.Exponentiate(sign, InLanes(part), room.Span);
        return room.Numbers;
    }

    private Span<Lanes> InLanes((int Start, int Length) part) =>
        All.Span.Slice(part.Start / Lanes.Count, (part.Length + Lanes.Count - 1) / Lanes.Count);

    // Inlined into every sweep, it would cost the JIT more than the calls do.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Span<double> Part((int Start, int Length) part) => All.Numbers.Slice(part.Start, part.Length);
}
