using System.Globalization;

namespace Sdgm.Output.Graphics;

internal sealed record Tick(double Pixel, string Label);

/// <summary>A linear map from values to pixels, with round ticks.</summary>
internal sealed class Axis
{
    // A range this small beside its values is a single point, and is widened on each side.
    private const double MinRelativeRange = 1e-12;
    private const double MinPadding = 0.5;
    private const double RelativePadding = 1e-6;
    private const double SmallestScientific = 1e7;
    private const double LargestScientific = 1e-4;

    private readonly double min;
    private readonly double max;
    private readonly double fromPixel;
    private readonly double toPixel;

    public Axis(double min, double max, double fromPixel, double toPixel)
    {
        bool hasRange = max - min > MinRelativeRange * Math.Abs(max);
        double padding = hasRange ? 0 : Math.Max(MinPadding, RelativePadding * Math.Abs(max));
        this.min = min - padding;
        this.max = max + padding;
        this.fromPixel = fromPixel;
        this.toPixel = toPixel;
    }

    public double this[double value]
    {
        get
        {
            double fraction = Math.Clamp((value - min) / (max - min), 0, 1);
            return fromPixel + fraction * (toPixel - fromPixel);
        }
    }

    public IEnumerable<Tick> Ticks(int about)
    {
        double step = RoundStep((max - min) / about);

        // A lone tick would not show the scale.
        if (Math.Floor(max / step) - Math.Ceiling(min / step) < 1)
            step = RoundStep(step / 2);
        double first = Math.Ceiling(min / step);
        for (int i = 0; i <= 2 * about; i++)
        {
            double value = (first + i) * step;
            if (!(value <= max))
                yield break;
            bool isLong = Math.Abs(value) >= SmallestScientific || Math.Abs(value) is > 0 and < LargestScientific;
            string format = isLong ? "0.#####e0" : "0.##########";
            yield return new(this[value], value.ToString(format, CultureInfo.InvariantCulture));
        }
    }

    /// <summary>The nearest of 1, 2 and 5 times a power of ten.</summary>
    private static double RoundStep(double rough)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        int multiple = (rough / power) switch
        {
            > 7 => 10,
            > 3 => 5,
            > 1.5 => 2,
            _ => 1,
        };
        return power * multiple;
    }
}
