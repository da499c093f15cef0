using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Finds the negative Hessian, averaged over eight points, from one difference of gradients for each colour of the graph.</summary>
internal sealed class HessianProbe
{
    // Past this many neighbours the colours grow too many, and the locals keep only their diagonal.
    private const int MostNeighbours = 48;

    private readonly Target target;
    private readonly SparsePattern pattern;
    private readonly Graph localGraph;
    private readonly int[][] colours;
    private readonly bool findsLocalEntries;
    private readonly LaneArray basePoints, baseGradient, moved;
    private Mask baseUsable;

    public HessianProbe(Target target, Graph localGraph)
    {
        (this.target, pattern) = (target, target.Pattern);
        (basePoints, baseGradient, moved) = (new(pattern.Dimension), new(pattern.Dimension), new(pattern.Dimension));
        findsLocalEntries = Loops.Max(localGraph.Count, vertex => localGraph[vertex].Length) <= MostNeighbours;
        this.localGraph = localGraph;
        colours = [.. ColourLocals(), .. Loops.Items(pattern.Globals, global => new[] { pattern.Locals + global })];
    }

    /// <summary>The gradients that one Hessian costs.</summary>
    public int Cost => colours.Length + 1 + (NeedsSolver ? (pattern.Globals + 1) * LocalSolver.MostIterations / 2 : 0);

    /// <summary>Whether the locals keep only their diagonal, and a <see cref="LocalSolver"/> can make up for that.</summary>
    public bool NeedsSolver => !findsLocalEntries && pattern.Globals <= LocalSolver.MostGlobals;

    // Stepping both ways cancels most of the error of a one-sided difference.
    private static Lanes Signs => new([1, -1, 1, -1, -1, 1, -1, 1]);

    /// <summary>Over the lanes in which it is finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] MeanGradient(ReadOnlySpan<Lanes> points)
    {
        Mask usable = Usable(points);
        double[] mean = new double[pattern.Dimension];
        for (int j = 0; j < mean.Length; j++) mean[j] = LaneMath.Where(usable, target.Gradient[j]).Sum() / Math.Max(usable.Count, 1);
        return mean;
    }

    /// <summary>Null if no lane has a finite gradient.</summary>
    public SparseSymmetric? Measure(LaneArray points, double[] steps)
    {
        baseUsable = Usable(points.Span);
        if (!baseUsable.Any) return null;
        points.Span.CopyTo(basePoints.Span);
        target.Gradient.Span.CopyTo(baseGradient.Span);
        var hessian = new SparseSymmetric(pattern);
        MeasureColours(steps, hessian);
        return hessian;
    }

    /// <summary>The block of locals of the Hessian last measured, times a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Multiply(double[] vector, double[] steps)
    {
        double stretch = Loops.Max(vector.Length, j => Math.Abs(vector[j]) / steps[j]);
        Lanes signs = Signs * (1 / stretch);
        Span<Lanes> points = moved.Span;
        basePoints.Span.CopyTo(points);
        for (int j = 0; j < vector.Length; j++) points[j] += signs * vector[j];
        Mask both = baseUsable & Usable(points);
        Lanes weights = Signs * (-stretch / both.Count);
        double[] image = new double[vector.Length];
        for (int j = 0; j < image.Length; j++) image[j] = LaneMath.Where(both, (target.Gradient[j] - baseGradient[j]) * weights).Sum();
        return image;
    }

    /// <summary>The lanes in which the gradient is finite.</summary>
    public Mask Usable(ReadOnlySpan<Lanes> points) => LaneMath.IsFinite(target.Evaluate(points, Wanted.Gradient)) & LaneAlgebra.AllFinite(target.Gradient.Span);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureColours(double[] steps, SparseSymmetric hessian)
    {
        Lanes signs = Signs;
        Span<Lanes> points = basePoints.Span, own = moved.Span;
        points.CopyTo(own);
        foreach (int[] colour in colours)
        {
            foreach (int j in colour) own[j] += signs * steps[j];
            Mask both = baseUsable & Usable(own);
            foreach (int j in colour) own[j] = points[j];
            if (both.Any) Record(hessian, colour, both, signs * (-1.0 / both.Count), steps);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Record(SparseSymmetric hessian, int[] colour, Mask usable, Lanes weights, ReadOnlySpan<double> steps)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double Change(int row) => LaneMath.Where(usable, (target.Gradient[row] - baseGradient[row]) * weights).Sum();
        foreach (int j in colour)
        {
            hessian.Diagonal[j] = Change(j) / steps[j];
            for (int column = 0; j >= pattern.Locals && column < j; column++) hessian.GlobalRows(column)[^(pattern.Dimension - j)] = Change(column) / steps[j];
            for (int entry = pattern.ColumnStarts[j]; findsLocalEntries && entry < pattern.ColumnStarts[j + 1]; entry++)
            {
                if (localGraph[pattern.Order[j]].Contains(pattern.Order[pattern.Rows[entry]])) hessian.Local[entry] = Change(pattern.Rows[entry]) / steps[j];
            }
        }
    }

    // Locals of one colour are not neighbours and, if their entries are wanted, share no neighbour either.
    private int[][] ColourLocals()
    {
        int[] colourOf = new int[pattern.Dimension], takenFor = new int[pattern.Dimension + 2];
        for (int j = 0; j < pattern.Locals; j++)
        {
            foreach (int neighbour in localGraph[pattern.Order[j]])
            {
                takenFor[colourOf[neighbour]] = j + 1;
                foreach (int further in findsLocalEntries ? localGraph[neighbour] : []) takenFor[colourOf[further]] = j + 1;
            }

            int colour = 1;
            while (takenFor[colour] == j + 1) colour++;
            colourOf[pattern.Order[j]] = colour;
        }

        return Loops.Items((int)Math.Max(0, Loops.Max(colourOf.Length, i => colourOf[i])), colour => Loops.Where(pattern.Locals, j => colourOf[pattern.Order[j]] == colour + 1));
    }
}
