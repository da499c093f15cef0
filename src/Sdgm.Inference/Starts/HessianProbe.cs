using System.Runtime.CompilerServices;
using Sdgm.Inference.Algebra;
using Sdgm.Inference.Transports;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Starts;

/// <summary>Finds the negative Hessian, averaged over eight points, from one gradient for each colour.</summary>
internal sealed class HessianProbe
{
    // Stepping both ways cancels most of the error of a one-sided difference.
    private static readonly double[] Signs = [1, -1, 1, -1, -1, 1, -1, 1];

    private readonly Target target;
    private readonly SparsePattern pattern;
    private readonly HessianScheme scheme;
    private readonly LaneArray basePoints;
    private readonly LaneArray baseGradient;
    private readonly LaneArray moved;
    private readonly double[] gradientFalls;

    // For each position, a sign in each lane. Null if all have the same.
    private readonly LaneArray? mixedSigns;
    private Mask baseUsable;

    public HessianProbe(Target target, HessianScheme scheme)
    {
        this.target = target;
        this.scheme = scheme;
        pattern = target.Pattern;
        basePoints = new(pattern.Dimension);
        baseGradient = new(pattern.Dimension);
        moved = new(pattern.Dimension);
        gradientFalls = new double[pattern.Dimension];
        mixedSigns = scheme.MixesSigns ? RandomSigns(pattern.Dimension) : null;
    }

    /// <summary>Over the lanes in which it is finite.</summary>
    public double[] MeanGradient(ReadOnlySpan<Lanes> points)
    {
        Mask usable = Usable(points);
        double[] mean = new double[pattern.Dimension];
        SumGradients(usable, 1.0 / Math.Max(usable.Count, 1), [], null, mean);
        return mean;
    }

    /// <summary>Null if no lane has a finite gradient.</summary>
    public SparseSymmetric? Measure(LaneArray points, double[] steps)
    {
        baseUsable = Usable(points.Span);
        if (!baseUsable.Any)
            return null;

        points.Numbers.CopyTo(basePoints.Numbers);
        points.Numbers.CopyTo(moved.Numbers);
        target.Gradient.Numbers.CopyTo(baseGradient.Numbers);
        var hessian = new SparseSymmetric(pattern);
        foreach (int[] colour in scheme.Colours)
        {
            if (!Differences(colour, steps, shortening: 1, gradientFalls))
                continue;
            foreach (int position in colour)
                Record(hessian, position, steps[position]);
        }

        return hessian;
    }

    /// <summary>The block of locals of the Hessian last measured, times a vector.</summary>
    public double[] Multiply(double[] vector, double[] steps)
    {
        double[] image = new double[vector.Length];
        double shortening = Loops.Max(vector.Length, j => Math.Abs(vector[j]) / steps[j]);
        Differences(Loops.Integers(vector.Length, j => j), vector, shortening, image);
        return image;
    }

    /// <summary>The lanes in which the gradient is finite.</summary>
    public Mask Usable(ReadOnlySpan<Lanes> points) => target.Usable(target.Evaluate(points, Wanted.Gradient));

    private static LaneArray RandomSigns(int count)
    {
        var signs = new LaneArray(count);
        Span<double> numbers = signs.Numbers;
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = RandomSource.Scatter((ulong)i * RandomSource.GoldenStep) % 2 == 0 ? 1 : -1;
        return signs;
    }

    /// <summary>
    /// The fall of the gradient when some positions take their steps, found from steps that are shorter by a factor.
    /// False if no lane could take them.
    /// </summary>
    private bool Differences(int[] positions, double[] steps, double shortening, Span<double> falls)
    {
        LaneArray? ownSigns = positions.Length > 1 ? mixedSigns : null;
        Move(positions, steps, 1 / shortening, ownSigns);
        Mask both = baseUsable & Usable(moved.Span);
        MoveBack(positions);
        SumGradients(both, new Lanes(Signs) * (-shortening / both.Count), baseGradient.Span, ownSigns, falls);
        return both.Any;
    }

    private void Move(int[] positions, double[] steps, double share, LaneArray? ownSigns)
    {
        Span<double> numbers = moved.Numbers;
        foreach (int j in positions)
        {
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                int i = j * Lanes.Count + lane;
                numbers[i] += Signs[lane] * share * steps[j] * (ownSigns?.Numbers[i] ?? 1);
            }
        }
    }

    private void MoveBack(int[] positions)
    {
        ReadOnlySpan<double> from = basePoints.Numbers;
        Span<double> to = moved.Numbers;
        foreach (int j in positions)
        {
            for (int i = j * Lanes.Count; i < (j + 1) * Lanes.Count; i++)
                to[i] = from[i];
        }
    }

    /// <summary>Weighted sums over the usable lanes of the gradient last found, less another if given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumGradients(Mask usable, Lanes weights, ReadOnlySpan<Lanes> less, LaneArray? signs, Span<double> sums)
    {
        ReadOnlySpan<Lanes> gradient = target.Gradient.Span;
        for (int j = 0; j < sums.Length; j++)
        {
            Lanes term = less.IsEmpty ? gradient[j] : gradient[j] - less[j];
            if (signs is not null)
                term *= signs[j];
            sums[j] = LaneMath.Where(usable, term * weights).Sum();
        }
    }

    /// <summary>A global's step gives its row, and a local's its column.</summary>
    private void Record(SparseSymmetric hessian, int position, double step)
    {
        hessian.Diagonal[position] = gradientFalls[position] / step;
        if (position >= pattern.Locals)
        {
            int fromEnd = pattern.Dimension - position;
            for (int column = 0; column < position; column++)
                hessian.GlobalRows(column)[^fromEnd] = gradientFalls[column] / step;
        }
        else if (scheme.FindsLocalEntries)
        {
            for (int entry = pattern.ColumnStarts[position]; entry < pattern.ColumnStarts[position + 1]; entry++)
            {
                int row = pattern.Rows[entry];
                bool isFill = !scheme.LocalGraph[pattern.Order[position]].Contains(pattern.Order[row]);
                if (!isFill)
                    hessian.Local[entry] = gradientFalls[row] / step;
            }
        }
    }
}
