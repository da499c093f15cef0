using System.Net;
using System.Text;
using Sdgm.Data.Text;

namespace Sdgm.Output.Graphics;

internal sealed record Point(double X, double Y);

/// <summary>Builds one SVG picture. Looks come from the classes in report.css, and all text is escaped here.</summary>
internal sealed class Svg
{
    private const string Namespace = "http://www.w3.org/2000/svg";

    // In report.css, what comes before this styles pictures.
    private const string StartOfPageStyles = "/* The page. */";

    private readonly StringBuilder markup = new();
    private readonly int width;

    public Svg(int width, int height, string description, bool standsAlone = false)
    {
        this.width = width;
        string label = Escape(description);
        Append($"<svg xmlns=\"{Namespace}\" viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{label}\">");
        if (!standsAlone)
            return;
        string pictureStyles = Styles[..Styles.IndexOf(StartOfPageStyles, StringComparison.Ordinal)];
        markup.Append("<style>").Append(pictureStyles).Append("</style>");
        Rectangle(0, 0, width, height, "paper");
    }

    public static string Styles { get; } =
        new StreamReader(typeof(Svg).Assembly.GetManifestResourceStream("report.css")!).ReadToEnd();

    /// <summary>For HTML and XML alike, which allows no control characters.</summary>
    public static string Escape(string text) =>
        WebUtility.HtmlEncode(Characters.Replacing(text, c => char.IsControl(c) && c is not ('\n' or '\t'), ' '));

    public static string Shortened(string text, int max) =>
        text.Length <= max ? text : $"{text[..(max / 2)]}\u2026{text[^((max - 1) / 2)..]}";

    /// <summary>Centred text moves in from the edges, where it would be cut off.</summary>
    public void Text(double x, double y, string text, string style)
    {
        double across = style.Contains("middle", StringComparison.Ordinal) ? Within(x, text) : x;
        Append($"<text x=\"{across:0.#}\" y=\"{y:0.#}\" class=\"{style}\">{Escape(text)}</text>");
    }

    public void UprightText(double x, double y, string text, string style) =>
        Append($"<text transform=\"translate({x:0.#} {y:0.#}) rotate(-90)\" class=\"{style}\">{Escape(text)}</text>");

    /// <summary>
    /// Draws the rules and their labels, and returns where the labels leave space for the chart to start.
    /// </summary>
    public double VerticalAxis(Axis y, int about, double right)
    {
        const double PixelsOfDigit = 6.5;
        const double Gap = 6;
        Tick[] ticks = [.. y.Ticks(about)];
        double left = 2 * Gap + PixelsOfDigit * Runtime.Loops.MaxCount(ticks.Length, i => ticks[i].Label.Length);
        foreach ((double pixel, string label) in ticks)
        {
            Line(left, pixel, right, pixel, "rule");
            Text(left - Gap, pixel + 3, label, "small end");
        }

        return left;
    }

    /// <summary>Many marks in one element: each is a line of no length with a round cap.</summary>
    public void Dots(IEnumerable<Point> points, string style)
    {
        string path = string.Concat(points.Select(point => $"M{Pair(point)}h0"));
        if (path != "")
            Append($"<path d=\"{path}\" class=\"{style}\"/>");
    }

    public void Rectangle(double x, double y, double width, double height, string style) =>
        Append($"<rect x=\"{x:0.#}\" y=\"{y:0.#}\" width=\"{width:0.#}\" height=\"{height:0.#}\" class=\"{style}\"/>");

    public void Circle(double x, double y, double radius, string style, string? tip = null)
    {
        string ending = tip is null ? "/>" : $"><title>{Escape(tip)}</title></circle>";
        Append($"<circle cx=\"{x:0.#}\" cy=\"{y:0.#}\" r=\"{radius:0.#}\" class=\"{style}\"{ending}");
    }

    public void Arc(double fromX, double toX, double y, double depth, string style)
    {
        var control = new Point((fromX + toX) / 2, y + 2 * depth);
        Append($"<path d=\"M{Pair(new(fromX, y))}Q{Pair(control)} {Pair(new(toX, y))}\" class=\"{style}\"/>");
    }

    public void Line(double fromX, double fromY, double toX, double toY, string style) =>
        Path([new(fromX, fromY), new(toX, toY)], style);

    public void Path(IEnumerable<Point> points, string style) =>
        Append($"<path d=\"M{string.Join('L', points.Select(Pair))}\" class=\"{style}\"/>");

    public override string ToString() => $"{markup}</svg>\n";

    private double Within(double centre, string text)
    {
        const double HalfCharacter = 3.2;
        double half = Math.Min(HalfCharacter * text.Length, width / 2.0);
        return Math.Clamp(centre, half, width - half);
    }

    private static string Pair(Point point) => FormattableString.Invariant($"{point.X:0.#} {point.Y:0.#}");

    private void Append(FormattableString element) => markup.Append(FormattableString.Invariant(element)).Append('\n');
}
