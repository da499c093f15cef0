using Sdgm.Runtime;

namespace Sdgm.Inference.Algebra;

/// <summary>
/// A fixed linear map of the locals, which supplies the dependence that the pattern of L leaves out. It takes
/// deviations whose precision has the root <see cref="Outer"/> to ones whose precision is nearly the posterior's.
/// </summary>
/// <param name="Factor">The root of a sparse precision that is near the posterior's.</param>
/// <param name="Scalings">Of the directions in which it is not.</param>
internal sealed record Completion(TriangularFactor Factor, IReadOnlyList<LowRankScaling> Scalings)
{
    /// <summary>Null where the deviations are standard.</summary>
    public TriangularFactor? Outer { get; init; }

    /// <summary>The model's coordinate that each value stands for.</summary>
    public int[] Coordinates => Factor.Factors.Pattern.Order;

    public int Rank => Scalings.Sum(scaling => scaling.Rank);

    /// <summary>The numbers that one application reads.</summary>
    public long Entries =>
        Factor.Factors.Local.Length + (Outer?.Factors.Local.Length ?? 0) + 2L * Rank * Coordinates.Length;

    public double LogDeterminant =>
        Loops.Sum(Scalings.Count, i => Scalings[i].LogDeterminant)
        + (Outer?.LogDeterminant ?? 0)
        - Factor.LogDeterminant;

    public void Apply(LaneArray values, LaneArray buffer)
    {
        Outer?.Multiply(values.Span);
        for (int i = Scalings.Count - 1; i >= 0; i--)
            Scalings[i].Apply(values.Span, buffer.Span);
        Factor.Solve(values.Span);
    }

    /// <summary>
    /// The largest relative change from one curvature to another, on some probes. Half of them lie among the scaled
    /// directions, which are too few to show in a random one.
    /// </summary>
    public double ChangeOfCurvature(LaneProduct before, LaneProduct after, RandomSource random)
    {
        var probes = new LaneArray(Coordinates.Length);
        var earlier = new LaneArray(Coordinates.Length);
        var later = new LaneArray(Coordinates.Length);
        random.FillNormal(probes.Span);
        foreach (LowRankScaling scaling in Scalings)
            scaling.AddRandomDirections(new Lanes([0, 0, 0, 0, 1, 1, 1, 1]) * Math.Sqrt(probes.Length), random, probes);
        before(probes, earlier);
        after(probes, later);
        LaneAlgebra.AddMultiple(-1, earlier, later);
        Lanes squares = LaneAlgebra.SumOfSquares(later.Span) / LaneAlgebra.SumOfSquares(earlier.Span);
        return Math.Sqrt(Loops.Max(Lanes.Count, lane => squares[lane]));
    }

    public void ApplyTransposed(LaneArray values, LaneArray buffer)
    {
        Factor.SolveTransposed(values.Span);
        for (int i = 0; i < Scalings.Count; i++)
            Scalings[i].Apply(values.Span, buffer.Span);
        Outer?.MultiplyTransposed(values.Span);
    }
}
