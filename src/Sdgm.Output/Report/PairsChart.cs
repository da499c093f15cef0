using Sdgm.Output.Graphics;
using Sdgm.Runtime;

namespace Sdgm.Output.Report;

/// <summary>One output's draws, under the name that a chart gives it.</summary>
internal sealed record Series(string Title, double[] Draws);

/// <summary>A scatter plot of each pair of a few outputs.</summary>
internal static class PairsChart
{
    private const int Width = 860;
    private const int LargestPanel = 215;
    private const int Gap = 6;
    private const int Left = 78;
    private const int Under = 48;
    private const int LineHeight = 14;
    private const int MaxDots = 300;
    private const int PixelsOfCharacter = 7;

    public static string Draw(IReadOnlyList<Series> all, int[] divergent)
    {
        int side = all.Count - 1;
        double panel = Math.Min(LargestPanel, (Width - Left - Gap) / (double)side);
        int count = all[0].Draws.Length;
        int[] shown = Loops.Integers(Math.Min(count, MaxDots), i => (int)((long)i * count / Math.Min(count, MaxDots)));
        var svg = new Svg(Width, (int)(side * panel) + Under, "Pairs of the main globals");
        // The name has one line, and its label the next.
        void WriteTitle(int series, Action<int, string> writeLine)
        {
            foreach ((int line, string text) in all[series].Title.Split(' ', 2).Index())
                writeLine(line * LineHeight, Svg.Shortened(text, (int)panel / PixelsOfCharacter));
        }
        for (int row = 0; row < side; row++)
        {
            Axis y = AxisOf(all[row + 1], (row + 1) * panel - Gap, row * panel + Gap);
            WriteTitle(row + 1, (down, text) => svg.UprightText(Gap * 2 + down, (row + 0.5) * panel, text, "middle"));
            foreach ((double pixel, string label) in y.Ticks(about: 3))
                svg.Text(Left - Gap / 2, pixel + 3, label, "small end");
            for (int column = 0; column <= row; column++)
            {
                Axis x = AxisOf(all[column], Left + column * panel + Gap, Left + (column + 1) * panel - Gap);
                Point At(int draw) => new(x[all[column].Draws[draw]], y[all[row + 1].Draws[draw]]);
                svg.Rectangle(Left + column * panel + 1, row * panel + 1, panel - 2, panel - 2, "empty");
                svg.Dots(shown.Select(At), "dots");
                svg.Dots(divergent.Take(MaxDots).Select(At), "dots divergent");
                if (row < side - 1)
                    continue;
                double titleX = Left + (column + 0.5) * panel;
                WriteTitle(column, (down, text) =>
                    svg.Text(titleX, side * panel + 2 * LineHeight + down, text, "middle")
                );
                foreach ((double pixel, string label) in x.Ticks(about: 2))
                    svg.Text(pixel, side * panel + 2 * Gap, label, "small middle");
            }
        }

        return svg.ToString();
    }

    private static Axis AxisOf(Series series, double fromPixel, double toPixel)
    {
        double[] draws = series.Draws;
        return new(Loops.Min(draws.Length, i => draws[i]), Loops.Max(draws.Length, i => draws[i]), fromPixel, toPixel);
    }
}
