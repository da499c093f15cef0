namespace Sdgm.Bench.Known.Nonlinear;

/// <summary>A distribution on the line, by quadrature: equally spaced points, and their relative weights.</summary>
internal sealed record Grid(double[] Points, double[] Weights)
{
    private const int Count = 1000;

    // Points whose log density lies further than this below the highest have no weight to speak of.
    private const double NegligibleLogDensity = 25;

    /// <summary>Covers a range, and then again the part of it that holds the mass.</summary>
    public static Grid Of(Func<double, double> logDensity, double min, double max)
    {
        Grid coarse = Covering(logDensity, min, max);
        static bool Matters(double weight) => weight > Math.Exp(-NegligibleLogDensity);
        int first = Array.FindIndex(coarse.Weights, Matters);
        int last = Array.FindLastIndex(coarse.Weights, Matters);
        if (first == 0 || last == Count - 1)
            throw new InvalidOperationException("The mass reaches the end of the grid, so the truth is not known.");
        return Covering(logDensity, coarse.Points[first - 1], coarse.Points[last + 1]);
    }

    /// <summary>The log density of a normal distribution, less its constant.</summary>
    public static double LogNormal(double deviation, double variance) =>
        -0.5 * (deviation * deviation / variance + Math.Log(variance));

    private static Grid Covering(Func<double, double> logDensity, double min, double max)
    {
        double[] points = MathNet.Numerics.Generate.LinearSpaced(Count, min, max);
        double[] logDensities = [.. points.Select(logDensity)];
        double highest = logDensities.Max();
        return new(points, Array.ConvertAll(logDensities, each => Math.Exp(each - highest)));
    }
}
