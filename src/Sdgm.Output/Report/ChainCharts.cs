using Sdgm.Output.Graphics;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;

namespace Sdgm.Output.Report;

/// <summary>Charts of one output's draws from the eight chains. Draw i belongs to chain i mod 8.</summary>
internal static class ChainCharts
{
    private const int Width = 420;
    private const int Height = 150;
    private const int Top = 22;
    private const int Bottom = Height - 8;
    private const int TitleY = 13;
    private const int MaxTitleCharacters = 50;
    private const int MaxSteps = 125;
    private const int RankBins = 12;

    public static string Trace(string title, double[] draws)
    {
        int steps = draws.Length / Lanes.Count;
        int stride = (steps - 1) / MaxSteps + 1;
        var svg = new Svg(Width, Height, $"Trace of {title}");
        svg.Text(Width / 2.0, TitleY, Svg.Shortened(title, MaxTitleCharacters), "middle");
        var y = new Axis(Loops.Min(draws.Length, i => draws[i]), Loops.Max(draws.Length, i => draws[i]), Bottom, Top);
        var x = new Axis(0, steps - 1, svg.VerticalAxis(y, about: 3, Width), Width);
        for (int chain = 0; chain < Lanes.Count; chain++)
        {
            Point At(int i) => new(x[i * stride], y[draws[i * stride * Lanes.Count + chain]]);
            svg.Path(Loops.Items((steps - 1) / stride + 1, At), $"trace chain{chain}");
        }

        return svg.ToString();
    }

    /// <summary>A histogram of each chain's ranks among all the draws. Chains that agree are flat.</summary>
    public static string Ranks(string title, double[] draws)
    {
        const int Across = 4;
        const double Gap = 6;
        const double PanelWidth = (double)Width / Across;
        const double PanelHeight = (Bottom - Top) / 2.0;

        int[] origins = new int[draws.Length];
        Ordering.Sort(draws, new double[draws.Length], origins);
        int[] counts = new int[Lanes.Count * RankBins];
        for (int rank = 0; rank < draws.Length; rank++)
            counts[origins[rank] % Lanes.Count * RankBins + (long)rank * RankBins / draws.Length]++;

        var svg = new Svg(Width, Height, $"Ranks of {title} in each chain");
        svg.Text(Width / 2.0, TitleY, "ranks in each chain", "small middle");
        double perCount = (PanelHeight - Gap) / Loops.MaxCount(counts.Length, i => counts[i]);
        for (int chain = 0; chain < Lanes.Count; chain++)
        {
            double left = chain % Across * PanelWidth + Gap;
            double baseline = Top + (chain / Across + 1) * PanelHeight;
            List<Point> outline = [new(left, baseline)];
            for (int bin = 0; bin < RankBins; bin++)
            {
                double height = baseline - perCount * counts[chain * RankBins + bin];
                outline.Add(new(outline[^1].X, height));
                outline.Add(new(left + (bin + 1) * (PanelWidth - Gap) / RankBins, height));
            }

            svg.Path([.. outline, new(outline[^1].X, baseline)], $"bars chain{chain}");
        }

        return svg.ToString();
    }
}
