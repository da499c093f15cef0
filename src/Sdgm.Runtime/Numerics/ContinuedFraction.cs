namespace Sdgm.Runtime.Numerics;

/// <summary>Lentz's evaluation of first + a1 / (b1 + a2 / (b2 + ...)).</summary>
internal struct ContinuedFraction(double first)
{
    // A couple of units in the last place.
    private const double Tolerance = 5e-16;

    // Stands in for a zero, which the next level then cancels.
    private const double Tiny = 1e-300;

    private double numeratorRatio = first;
    private double denominatorRatio;

    public double Value { get; private set; } = first;

    /// <summary>Adds a level, and says whether that changed nothing.</summary>
    public bool Extend(double a, double b)
    {
        denominatorRatio = 1 / NotZero(b + a * denominatorRatio);
        numeratorRatio = NotZero(b + a / numeratorRatio);
        double change = numeratorRatio * denominatorRatio;
        Value *= change;
        return !(Math.Abs(change - 1) > Tolerance);
    }

    private static double NotZero(double x) => x == 0 ? Tiny : x;
}
