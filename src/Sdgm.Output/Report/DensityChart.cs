using Sdgm.Output.Graphics;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Report;

/// <summary>A smoothed histogram, with the 90% interval shaded.</summary>
internal static class DensityChart
{
    private const int Width = 210;
    private const int Height = 130;
    private const int Margin = 14;
    private const int Top = 24;
    private const int Baseline = Height - 22;
    private const int TickLabelsY = Height - 8;
    private const int MaxSmallCharacters = 36;
    private const int MaxTitleCharacters = 30;

    // The kernel is a Gaussian, in bins, cut off at about two and a half deviations.
    private const int Bins = 80;
    private const double KernelVariance = 14;
    private const int KernelReach = 9;

    public static string Draw(string title, ReadOnlySpan<double> draws, Summary summary)
    {
        (double min, double max) = RangeOf(draws, summary);
        double[] counts = Histogram(draws, min, max);
        double[] heights = Loops.Numbers(Bins, bin => Smoothed(counts, bin));
        var x = new Axis(min, max, Margin, Width - Margin);
        var y = new Axis(0, Loops.Max(Bins, bin => heights[bin]), Baseline, Top);
        double Centre(int bin) => min + (bin + 0.5) * (max - min) / Bins;
        Point[] curve = Loops.Items(Bins, bin => new Point(x[Centre(bin)], y[heights[bin]]));
        bool IsInInterval(Point point) => point.X >= x[summary.Q5] && point.X <= x[summary.Q95];
        Point[] shaded = [.. curve.Where(IsInInterval).DefaultIfEmpty(curve[0])];

        var svg = new Svg(Width, Height, $"Posterior density of {title}");
        string style = title.Length > MaxTitleCharacters ? "small middle" : "middle";
        svg.Text(Width / 2.0, Margin, Svg.Shortened(title, MaxSmallCharacters), style);
        svg.Path([new(shaded[0].X, Baseline), .. shaded, new(shaded[^1].X, Baseline)], "area");
        svg.Path(curve, "line");
        svg.Line(Margin, Baseline, Width - Margin, Baseline, "rule");
        foreach ((double pixel, string label) in x.Ticks(about: 3))
            svg.Text(pixel, TickLabelsY, label, "small middle");
        return svg.ToString();
    }

    /// <summary>Twice the 90% interval, but no further than the draws go.</summary>
    private static (double Min, double Max) RangeOf(ReadOnlySpan<double> draws, Summary summary)
    {
        double smallest = double.PositiveInfinity;
        double largest = double.NegativeInfinity;
        foreach (double draw in draws)
        {
            smallest = Math.Min(smallest, draw);
            largest = Math.Max(largest, draw);
        }

        double beyond = summary.Width / 2;
        return (Math.Max(summary.Q5 - beyond, smallest), Math.Min(summary.Q95 + beyond, largest));
    }

    private static double[] Histogram(ReadOnlySpan<double> draws, double min, double max)
    {
        double[] counts = new double[Bins];
        foreach (double draw in draws)
        {
            if (!(draw >= min && draw <= max))
                continue;
            int bin = (int)((draw - min) / (max - min) * Bins);
            counts[Math.Min(Bins - 1, bin)]++;
        }

        return counts;
    }

    // Dividing by the kernel's own sum keeps a density that ends at a bound from sagging there.
    private static double Smoothed(double[] counts, int bin)
    {
        double weighted = 0;
        double weights = 0;
        for (int near = Math.Max(0, bin - KernelReach); near <= Math.Min(Bins - 1, bin + KernelReach); near++)
        {
            int distance = near - bin;
            double weight = Math.Exp(-distance * distance / (2 * KernelVariance));
            weighted += weight * counts[near];
            weights += weight;
        }

        return weighted / weights;
    }
}
