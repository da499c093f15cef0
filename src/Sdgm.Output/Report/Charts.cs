using Sdgm.Data.Text;
using Sdgm.Output.Graphics;
using Sdgm.Results.Fits;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Report;

/// <summary>The report's page-wide charts. Each draws a bounded number of marks, however large the model.</summary>
internal static class Charts
{
    public const int MaxIntervals = 150;

    private const int MaxNamedIntervals = 30;
    private const int MaxLargeDots = 60;
    private const int MaxBandPoints = 500;

    // The names under the intervals share this many characters. Longer ones stand upright.
    private const int CharactersAcross = 110;
    private const int LongestName = 30;
    private const int PixelsOfCharacter = 6;

    // One in this many points of the ELBO may fall off the chart, since a wild start would flatten all the rest.
    private const int PointsPerClipped = 50;

    private const int Rules = 5;
    private const int Width = 860;
    private const int Height = 240;

    private const int Right = Width - 14;
    private const int Top = 10;
    private const int Bottom = Height - 26;
    private const int LabelsY = Height - 10;

    /// <summary>Medians and 90% intervals in rising order. Of many, evenly spaced ranks are drawn.</summary>
    public static string Caterpillar(string name, IReadOnlyList<Summary> rows, Func<int, string> nameOf)
    {
        int[] shown = EvenlyRanked(rows);
        int count = shown.Length;
        double min = Loops.Min(count, place => rows[shown[place]].Q5);
        double max = Loops.Max(count, place => rows[shown[place]].Q95);
        string[] names =
            count <= MaxNamedIntervals ? [.. shown.Select(i => Svg.Shortened(nameOf(i), LongestName))] : [];
        int longest = Loops.MaxCount(names.Length, place => names[place].Length);
        bool areUpright = longest * count > CharactersAcross;
        int height = Height + (areUpright ? longest * PixelsOfCharacter : 0);
        var svg = new Svg(Width, height, $"Medians and 90% intervals of {name}");
        var y = new Axis(min, max, Bottom, Top);
        var x = new Axis(-0.5, count - 0.5, svg.VerticalAxis(y, Rules, Right), Right);
        int radius = count > MaxLargeDots ? 2 : 3;
        for (int place = 0; place < count; place++)
        {
            Summary row = rows[shown[place]];
            string element = nameOf(shown[place]);
            svg.Line(x[place], y[row.Q5], x[place], y[row.Q95], "interval");
            svg.Circle(x[place], y[row.Q50], radius, "local", $"{element}: {Numbers.ToDigitsOfSd(row.Q50, row.Sd)}");
            if (areUpright)
                svg.UprightText(x[place] + radius, Bottom + Top, names[place], "small end");
            else if (names.Length > 0)
                svg.Text(x[place], LabelsY, names[place], "small middle");
        }

        if (count > MaxNamedIntervals)
            svg.Text(Width / 2.0, LabelsY, "in order of median", "small middle");
        return svg.ToString();
    }

    /// <summary>The median over time, in its 90% band. In a long series several steps share a point.</summary>
    public static string Band(string name, IReadOnlyList<Summary> rows)
    {
        int stride = (rows.Count + MaxBandPoints - 1) / MaxBandPoints;
        BandPoint[] points = [.. rows.Chunk(stride).Select((steps, i) => new BandPoint(steps, 1 + i * stride))];
        var svg = new Svg(Width, Height, $"Median and 90% band of {name} over time");
        var y = new Axis(points.Min(point => point.Low), points.Max(point => point.High), Bottom, Top);
        Axis x = DrawAxes(svg, y, 1, rows.Count);
        IEnumerable<Point> Curve(Func<BandPoint, double> value) =>
            points.Select(point => new Point(x[point.Time], y[value(point)]));
        svg.Path([.. Curve(point => point.High), .. Curve(point => point.Low).Reverse()], "area");
        svg.Path(Curve(point => point.Median), "line");
        return svg.ToString();
    }

    public static string Trace(IReadOnlyList<TracePoint> trace)
    {
        double[] sorted = Ordering.Sorted(Loops.Numbers(trace.Count, i => trace[i].Elbo));
        var svg = new Svg(Width, Height, "The ELBO by iteration");
        var y = new Axis(sorted[sorted.Length / PointsPerClipped], sorted[^1], Bottom, Top);
        Axis x = DrawAxes(svg, y, 0, trace[^1].Iteration);
        svg.Path(trace.Select(point => new Point(x[point.Iteration], y[point.Elbo])), "line");
        return svg.ToString();
    }

    private static int[] EvenlyRanked(IReadOnlyList<Summary> rows)
    {
        int[] ranked = new int[rows.Count];
        Ordering.Sort(Loops.Numbers(rows.Count, i => rows[i].Q50), new double[rows.Count], ranked);
        if (ranked.Length <= MaxIntervals)
            return ranked;
        return Loops.Integers(MaxIntervals, place => ranked[(long)place * (ranked.Length - 1) / (MaxIntervals - 1)]);
    }

    /// <summary>Returns the horizontal one.</summary>
    private static Axis DrawAxes(Svg svg, Axis y, double min, double max)
    {
        var x = new Axis(min, max, svg.VerticalAxis(y, Rules, Right), Right);
        foreach ((double pixel, string label) in x.Ticks(about: 8))
            svg.Text(pixel, LabelsY, label, "small middle");
        return x;
    }

    /// <summary>A run of steps drawn as one. Its band covers all of theirs.</summary>
    private sealed class BandPoint(Summary[] steps, int firstTime)
    {
        public double Time { get; } = firstTime + (steps.Length - 1) / 2.0;

        public double Low { get; } = steps.Min(step => step.Q5);

        public double Median { get; } = steps.Average(step => step.Q50);

        public double High { get; } = steps.Max(step => step.Q95);
    }
}
