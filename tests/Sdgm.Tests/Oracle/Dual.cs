namespace Sdgm.Tests.Oracle;

/// <summary>A number with its gradient, for forward-mode differentiation. A constant's gradient is empty.</summary>
internal readonly record struct Dual(double Value, double[] Gradient)
{
    public int Int => (int)Value;

    public bool IsTrue => Value != 0;

    public static implicit operator Dual(double value) => new(value, []);

    public static Dual operator +(Dual a, Dual b) => Combine(a.Value + b.Value, a, 1, b, 1);

    public static Dual operator -(Dual a, Dual b) => Combine(a.Value - b.Value, a, 1, b, -1);

    public static Dual operator *(Dual a, Dual b) => Combine(a.Value * b.Value, a, b.Value, b, a.Value);

    public static Dual operator /(Dual a, Dual b) =>
        Combine(a.Value / b.Value, a, 1 / b.Value, b, -a.Value / (b.Value * b.Value));

    public static Dual operator -(Dual a) => a.Through(-a.Value, -1);

    public static Dual Coordinate(double[] point, int index)
    {
        double[] gradient = new double[point.Length];
        gradient[index] = 1;
        return new(point[index], gradient);
    }

    public static Dual Truth(bool holds) => holds ? 1 : 0;

    public static Dual Exp(Dual x) => x.Through(Math.Exp(x.Value), Math.Exp(x.Value));

    public static Dual Log(Dual x) => x.Through(Math.Log(x.Value), 1 / x.Value);

    public static Dual Sum(IEnumerable<Dual> terms) => terms.Aggregate((Dual)0, (sum, term) => sum + term);

    public double Slope(int coordinate) => Gradient.Length == 0 ? 0 : Gradient[coordinate];

    /// <summary>The chain rule, for a function with that value and slope here.</summary>
    public Dual Through(double value, double slope) => Combine(value, this, slope, 0, 0);

    private static Dual Combine(double value, Dual a, double byA, Dual b, double byB)
    {
        double[] gradient = new double[Math.Max(a.Gradient.Length, b.Gradient.Length)];
        for (int i = 0; i < a.Gradient.Length; i++)
            gradient[i] += byA * a.Gradient[i];
        for (int i = 0; i < b.Gradient.Length; i++)
            gradient[i] += byB * b.Gradient[i];
        return new(value, gradient);
    }
}
