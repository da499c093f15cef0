namespace Sdgm.Bench.Known.Truths;

/// <summary>A weight on one element. Elements are numbered from 0, through all the variables in turn.</summary>
internal readonly record struct Term(int Element, double Weight);

/// <summary>A weighted sum of elements: one element alone, a total or a difference.</summary>
internal sealed record Contrast(string Name, Term[] Terms)
{
    public bool IsMarginal => Terms is [{ Weight: 1 }];

    public double Of(double[] values) => Terms.Sum(term => term.Weight * values[term.Element]);

    public double[] Dense(int size)
    {
        double[] weights = new double[size];
        foreach (Term term in Terms)
            weights[term.Element] += term.Weight;
        return weights;
    }
}
