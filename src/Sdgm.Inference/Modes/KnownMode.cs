using System.Runtime.InteropServices;
using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Modes;

/// <summary>A point that may lie in another mode.</summary>
/// <param name="Point">In the model's order.</param>
/// <param name="Gain">Its log density, less that at the known mode.</param>
internal sealed record Proposal(double[] Point, double Gain);

/// <summary>The best mode so far, which other points are measured against. Points are in the model's order.</summary>
internal sealed class KnownMode
{
    // In conditional sds. A point that is nearer in every coordinate is in the same mode.
    private const double SamePlace = 4;

    // A point whose density is lower by more than this could hardly be in a mode that is wide enough to matter.
    private const double MinGain = -15;

    // A proposal lies beyond a valley of at least this depth.
    private const double MinDepth = 2;

    // Where a valley is looked for, as shares of the way. Beside a narrow mode it lies close to that end.
    private static readonly double[] Way = [0.5, 0.25, 0.75, 0.08, 0.92, 0.02, 0.98];

    private readonly ILogDensity model;
    private readonly LaneArray between;
    private readonly double logDensity;

    public KnownMode(ILogDensity model, double[] centre, double[] sds)
    {
        this.model = model;
        Centre = centre;
        Sds = sds;
        between = new(centre.Length);
        Gradient = new(centre.Length);
        Fill(between, centre);
        logDensity = LogDensities(between)[0];
    }

    public double[] Centre { get; }

    /// <summary>Each is given all the other coordinates.</summary>
    public double[] Sds { get; }

    /// <summary>At the points that were last given to <see cref="FindGradient"/>.</summary>
    public LaneArray Gradient { get; }

    public static bool MayMatter(double gain) => gain > MinGain;

    /// <summary>Puts one point in every lane.</summary>
    public static void Fill(LaneArray points, double[] point)
    {
        Span<double> numbers = points.Numbers;
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = point[i / Lanes.Count];
    }

    public bool IsFar(int coordinate, double a, double b) => Math.Abs(a - b) > SamePlace * Sds[coordinate];

    public bool AreApart(double[] a, double[] b) => Loops.Where(a.Length, i => IsFar(i, a[i], b[i])).Length > 0;

    /// <summary>Whether every lane is at this mode.</summary>
    public bool HoldsAll(LaneArray points) => Loops.Where(Lanes.Count, lane => IsAway(points.Numbers, lane)) is [];

    public double[] LogDensities(LaneArray points)
    {
        Lanes values = model.Evaluate(points, Gradient, Wanted.Value);
        return MemoryMarshal.Cast<Lanes, double>(new ReadOnlySpan<Lanes>(in values)).ToArray();
    }

    /// <summary>Each lane's log density, less that at this mode.</summary>
    public double[] Gains(LaneArray points) => Array.ConvertAll(LogDensities(points), value => value - logDensity);

    /// <summary>Returns which lanes have a density.</summary>
    public Mask FindGradient(LaneArray points) => LaneMath.IsFinite(model.Evaluate(points, Gradient, Wanted.Gradient));

    /// <summary>Those of eight points that are dense enough to matter, and lie beyond a valley.</summary>
    public List<Proposal> BeyondValleys(LaneArray points)
    {
        double[] gains = Gains(points);
        int[] open = Loops.Where(Lanes.Count, lane => MayMatter(gains[lane]) && IsAway(points.Numbers, lane));
        List<Proposal> found = [];
        for (int stop = 0; stop < Way.Length && open.Length > 0; stop++)
        {
            double[] values = Gains(PartWay(points, Way[stop]));
            bool IsInValley(int lane) => !(values[lane] > Math.Min(gains[lane], 0) - MinDepth);
            foreach (int lane in Array.FindAll(open, IsInValley))
                found.Add(new(LaneBlocks.LaneOf(points, lane), gains[lane]));
            open = Array.FindAll(open, lane => !IsInValley(lane));
        }

        return found;
    }

    /// <summary>The points that lie a share of the way to some others. They last until the next call.</summary>
    public LaneArray PartWay(LaneArray points, double share)
    {
        ReadOnlySpan<double> ends = points.Numbers;
        Span<double> numbers = between.Numbers;
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = Centre[i / Lanes.Count] + share * (ends[i] - Centre[i / Lanes.Count]);
        return between;
    }

    private bool IsAway(ReadOnlySpan<double> points, int lane)
    {
        for (int i = 0; i < Centre.Length; i++)
        {
            if (IsFar(i, points[i * Lanes.Count + lane], Centre[i]))
                return true;
        }

        return false;
    }
}
