using Sdgm.Output.Graphics;
using Sdgm.Results.Statistics;

namespace Sdgm.Output.Report;

/// <summary>Cumulative distributions laid over each other, which suit counts as well as measurements.</summary>
internal static class DistributionChart
{
    private const int Top = 24;
    private const int Under = 22;
    private const int Margin = 24;
    private const int MaxSteps = 80;

    // So much of each tail may fall off the chart.
    private const double Clipped = 0.005;

    /// <summary>One sample stands out against the others.</summary>
    public static string Draw(string title, double[] marked, IEnumerable<double[]> others, int width, int height)
    {
        double[][] samples =
        [
            .. others.Append(marked).Select(sample => Ordering.Sorted(Array.FindAll(sample, double.IsFinite))),
        ];
        samples = Array.FindAll(samples, sample => sample.Length > 0);
        var svg = new Svg(width, height, $"Cumulative distributions of {title}");
        svg.Text(width / 2.0, Top / 2.0 + 2, Svg.Shortened(title, width / 8), "middle");
        if (samples is [])
            return svg.ToString();

        var y = new Axis(0, 1, height - Under, Top);
        double min = samples.Min(sample => Ordering.Quantile(sample, Clipped));
        double max = samples.Max(sample => Ordering.Quantile(sample, 1 - Clipped));
        var x = new Axis(min, max, svg.VerticalAxis(y, about: 2, width - Margin), width - Margin);
        foreach ((double pixel, string label) in x.Ticks(about: width / 100))
            svg.Text(pixel, height - Under / 3.0, label, "small middle");
        string styleOfOthers = samples.Length > 2 ? "interval" : "line";
        foreach (double[] sample in samples)
            svg.Path(Steps(sample, x, y), sample == samples[^1] ? "marked" : styleOfOthers);
        return svg.ToString();
    }

    private static IEnumerable<Point> Steps(double[] sorted, Axis x, Axis y)
    {
        int steps = Math.Min(sorted.Length, MaxSteps);
        for (int step = 0; step < steps; step++)
        {
            double pixel = x[sorted[(int)((step + 0.5) * sorted.Length / steps)]];
            yield return new(pixel, y[step / (double)steps]);
            yield return new(pixel, y[(step + 1.0) / steps]);
        }
    }
}
