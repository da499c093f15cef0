using Sdgm.Inference;
using Sdgm.Runtime;

namespace Sdgm.Formats;

/// <summary>The report's charts. Each draws a bounded number of marks, however large the model.</summary>
internal static class Charts
{
    public const int MostIntervals = 150;
    private const int Wide = 860,
        Tall = 240,
        Left = 60,
        Right = Wide - 14,
        Top = 10,
        Bottom = Tall - 26,
        MostBandPoints = 500,
        MostNamedIntervals = 30;

    /// <summary>A smoothed histogram, with the 90% interval shaded.</summary>
    public static string Density(string title, ReadOnlySpan<double> draws, Summary summary)
    {
        const int Width = 210,
            Height = 130,
            Base = Height - 22,
            Bins = 80,
            Reach = 9;
        double least = summary.Q5 - summary.Width / 2,
            most = summary.Q95 + summary.Width / 2,
            smallest = double.PositiveInfinity,
            largest = double.NegativeInfinity;
        foreach (double draw in draws)
            (smallest, largest) = (Math.Min(smallest, draw), Math.Max(largest, draw));
        (least, most) = (Math.Max(least, smallest), Math.Min(most, largest));
        double[] counts = new double[Bins];
        foreach (double draw in draws)
        {
            if (draw >= least && draw <= most)
                counts[Math.Min(Bins - 1, (int)((draw - least) / (most - least) * Bins))]++;
        }

        // Dividing by the kernel's own sum keeps a density that ends at a bound from sagging there.
        double Smoothed(int bin)
        {
            int first = Math.Max(0, bin - Reach),
                near = Math.Min(Bins - 1, bin + Reach) - first + 1;
            double Weight(int i) => Math.Exp(-(first + i - bin) * (first + i - bin) / 28.0);
            return Loops.Sum(near, i => Weight(i) * counts[first + i]) / Loops.Sum(near, Weight);
        }

        double[] heights = Loops.Numbers(Bins, Smoothed);
        Axis x = new(least, most, 14, Width - 14),
            y = new(0, Loops.Max(Bins, bin => heights[bin]), Base, 24);
        Point[] curve = Loops.Items(Bins, bin => new Point(
            x[least + (bin + 0.5) * (most - least) / Bins],
            y[heights[bin]]
        ));
        var inside = curve
            .Where(point => point.X >= x[summary.Q5] && point.X <= x[summary.Q95])
            .DefaultIfEmpty(curve[0])
            .ToList();
        var svg = new Svg(Width, Height, $"Posterior density of {title}");
        svg.Text(Width / 2.0, 14, Svg.Shortened(title, 30), "middle");
        svg.Path([new(inside[0].X, Base), .. inside, new(inside[^1].X, Base)], "area");
        svg.Path(curve, "line");
        svg.Line(14, Base, Width - 14, Base, "rule");
        foreach ((double pixel, string label) in x.Ticks(3))
            svg.Text(pixel, Height - 8, label, "small middle");
        return svg.ToString();
    }

    /// <summary>Medians and 90% intervals in rising order. Of many, evenly spaced ranks are drawn.</summary>
    public static string Caterpillar(string name, IReadOnlyList<Summary> rows, Func<int, string> nameOf)
    {
        int[] ranked = new int[rows.Count];
        Ordering.Sort(Loops.Numbers(rows.Count, i => rows[i].Q50), new double[rows.Count], ranked);
        int count = Math.Min(ranked.Length, MostIntervals);
        int[] shown = Loops.Integers(count, place =>
            ranked[count == 1 ? 0 : (long)place * (ranked.Length - 1) / (count - 1)]
        );
        (Svg svg, Axis y) = Frame(
            $"Medians and 90% intervals of {name}",
            Loops.Min(count, place => rows[shown[place]].Q5),
            Loops.Max(count, place => rows[shown[place]].Q95)
        );
        var x = new Axis(-0.5, count - 0.5, Left, Right);
        for (int place = 0; place < count; place++)
        {
            int i = shown[place];
            svg.Line(x[place], y[rows[i].Q5], x[place], y[rows[i].Q95], "interval");
            svg.Circle(
                x[place],
                y[rows[i].Q50],
                count > 60 ? 2 : 3,
                "local",
                $"{nameOf(i)}: {Numbers.ToSpread(rows[i].Q50, rows[i].Sd)}"
            );
            if (count <= MostNamedIntervals)
                svg.Text(x[place], Tall - 10, Svg.Shortened(nameOf(i), Math.Max(4, 130 / count)), "small middle");
        }

        if (count > MostNamedIntervals)
            svg.Text(Wide / 2.0, Tall - 10, "in order of median", "small middle");
        return svg.ToString();
    }

    /// <summary>The median over time, in its 90% band. In a long series the band covers all the steps that share a point.</summary>
    public static string Band(string name, IReadOnlyList<Summary> rows)
    {
        int stride = (rows.Count + MostBandPoints - 1) / MostBandPoints;
        var points = rows.Chunk(stride)
            .Select(
                (chunk, i) =>
                    new
                    {
                        Time = 1 + i * stride + (chunk.Length - 1) / 2.0,
                        Low = chunk.Min(row => row.Q5),
                        Middle = chunk.Average(row => row.Q50),
                        High = chunk.Max(row => row.Q95),
                    }
            )
            .ToList();
        (Svg svg, Axis y) = Frame(
            $"Median and 90% band of {name} over time",
            points.Min(point => point.Low),
            points.Max(point => point.High)
        );
        Axis x = Horizontal(svg, 1, rows.Count);
        svg.Path(
            [
                .. points.Select(point => new Point(x[point.Time], y[point.High])),
                .. points.Select(point => new Point(x[point.Time], y[point.Low])).Reverse(),
            ],
            "area"
        );
        svg.Path(points.Select(point => new Point(x[point.Time], y[point.Middle])), "line");
        return svg.ToString();
    }

    public static string Trace(IReadOnlyList<TracePoint> trace)
    {
        // A wild start would flatten all the rest.
        double[] sorted = new double[trace.Count];
        Ordering.Sort(Loops.Numbers(trace.Count, i => trace[i].Elbo), sorted, new int[trace.Count]);
        (Svg svg, Axis y) = Frame("The ELBO by iteration", sorted[sorted.Length / 50], sorted[^1]);
        Axis x = Horizontal(svg, 0, trace[^1].Iteration);
        svg.Path(trace.Select(point => new Point(x[point.Iteration], y[point.Elbo])), "line");
        return svg.ToString();
    }

    private static (Svg Svg, Axis Vertical) Frame(string description, double least, double most)
    {
        (Svg svg, Axis y) = (new(Wide, Tall, description), new(least, most, Bottom, Top));
        foreach ((double pixel, string label) in y.Ticks(5))
        {
            svg.Line(Left, pixel, Right, pixel, "rule");
            svg.Text(Left - 6, pixel + 3, label, "small end");
        }

        return (svg, y);
    }

    private static Axis Horizontal(Svg svg, double least, double most)
    {
        var x = new Axis(least, most, Left, Right);
        foreach ((double pixel, string label) in x.Ticks(8))
            svg.Text(pixel, Tall - 10, label, "small middle");
        return x;
    }
}
