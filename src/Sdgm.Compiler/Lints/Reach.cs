namespace Sdgm.Compiler.Lints;

/// <summary>
/// How low and how high a value surely goes as the parameters vary, whatever the data. An end that is not known is NaN,
/// so that no comparison with it holds.
/// </summary>
internal sealed record Reach(double Min, double Max)
{
    public static readonly Reach Unknown = new(double.NaN, double.NaN);
    public static readonly Reach Everywhere = new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The value of a constant, or else NaN.</summary>
    public double Constant => Min == Max ? Min : double.NaN;

    public Reach Negated => new(-Max, -Min);

    public Reach Absolute
    {
        get
        {
            if (Min >= 0)
                return this;
            if (Max <= 0)
                return Negated;
            return new(Min < 0 && Max > 0 ? 0 : double.NaN, Math.Max(-Min, Max));
        }
    }

    public Reach Reciprocal
    {
        get
        {
            if (Min < 0 && Max > 0)
                return Everywhere;
            if (Min >= 0)
                return new(1 / Max, 1 / Math.Abs(Min));
            return Max <= 0 ? Negated.Reciprocal.Negated : Unknown;
        }
    }

    /// <summary>After a function that never falls.</summary>
    public Reach Through(Func<double, double> rising) => new(rising(Min), rising(Max));

    /// <summary>The two must vary independently. An infinite end outruns anything that is added to it.</summary>
    public Reach Plus(Reach other)
    {
        static double Sum(double a, double b)
        {
            if (double.IsInfinity(a))
                return a;
            return double.IsInfinity(b) ? b : a + b;
        }

        return new(Sum(Min, other.Min), Sum(Max, other.Max));
    }

    /// <summary>The two must vary independently.</summary>
    public Reach Times(Reach other)
    {
        if (Constant == 0 || other.Constant == 0)
            return new(0, 0);
        if (this == Everywhere || other == Everywhere)
            return Everywhere;

        static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
        double[] ends = [Min, Max, other.Min, other.Max];
        if (Array.Exists(ends, double.IsNaN))
            return Unknown;

        double[] corners =
        [
            Product(Min, other.Min),
            Product(Min, other.Max),
            Product(Max, other.Min),
            Product(Max, other.Max),
        ];
        return new(corners.Min(), corners.Max());
    }

    public Reach ToThe(double exponent)
    {
        if (exponent < 0)
            return ToThe(-exponent).Reciprocal;
        if (!(exponent > 0))
            return Unknown;
        if (double.IsInteger(exponent))
            return (double.IsEvenInteger(exponent) ? Absolute : this).Through(x => Math.Pow(x, exponent));
        return Through(x => Math.Pow(Math.Max(x, 0), exponent));
    }
}
