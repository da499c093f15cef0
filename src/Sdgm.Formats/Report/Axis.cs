using System.Globalization;

namespace Sdgm.Formats;

internal sealed record Tick(double Pixel, string Label);

/// <summary>A linear map from values to pixels, with round ticks.</summary>
internal sealed class Axis
{
    private readonly double least,
        most,
        from,
        to;

    public Axis(double least, double most, double fromPixel, double toPixel)
    {
        double pad = most - least > 1e-12 * Math.Abs(most) ? 0 : Math.Max(0.5, 1e-6 * Math.Abs(most));
        (this.least, this.most, from, to) = (least - pad, most + pad, fromPixel, toPixel);
    }

    public double this[double value] => from + Math.Clamp((value - least) / (most - least), 0, 1) * (to - from);

    public IEnumerable<Tick> Ticks(int about)
    {
        double rough = (most - least) / about,
            power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        double step =
            power
            * (
                rough / power > 7 ? 10
                : rough / power > 3 ? 5
                : rough / power > 1.5 ? 2
                : 1
            );
        for (int i = 0; i <= 2 * about && (Math.Ceiling(least / step) + i) * step is var value && value <= most; i++)
            yield return new(
                this[value],
                value.ToString(Math.Abs(value) >= 1e7 ? "0.###e0" : "G7", CultureInfo.InvariantCulture)
            );
    }
}
