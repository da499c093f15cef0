using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Finds the negative Hessian, averaged over eight points, from one difference of gradients for each colour of the graph.</summary>
internal sealed class HessianProbe
{
    // Past this many neighbours the colours grow too many, and the locals keep only their diagonal.
    private const int MostNeighbours = 48;

    // Stepping both ways cancels most of the error of a one-sided difference.
    private static readonly double[] Signs = [1, -1, 1, -1, -1, 1, -1, 1];

    private readonly Target target;
    private readonly SparsePattern pattern;
    private readonly Graph localGraph;
    private readonly int[][] colours;
    private readonly bool findsLocalEntries;
    private readonly LaneArray basePoints,
        baseGradient,
        moved;
    private readonly double[] changes;
    private Mask baseUsable;

    public HessianProbe(Target target, Graph localGraph)
    {
        (this.target, pattern) = (target, target.Pattern);
        (basePoints, baseGradient, moved) = (new(pattern.Dimension), new(pattern.Dimension), new(pattern.Dimension));
        changes = new double[pattern.Dimension];
        findsLocalEntries = Loops.Max(localGraph.Count, vertex => localGraph[vertex].Length) <= MostNeighbours;
        this.localGraph = localGraph;
        colours = [.. ColourLocals(), .. Loops.Items(pattern.Globals, global => new[] { pattern.Locals + global })];
    }

    /// <summary>The gradients that one Hessian costs.</summary>
    public int Cost => colours.Length + 1 + (NeedsSolver ? (pattern.Globals + 1) * LocalSolver.MostIterations / 2 : 0);

    /// <summary>Whether the locals keep only their diagonal, and a <see cref="LocalSolver"/> can make up for that.</summary>
    public bool NeedsSolver => !findsLocalEntries && pattern.Globals <= LocalSolver.MostGlobals;

    /// <summary>Over the lanes in which it is finite.</summary>
    public double[] MeanGradient(ReadOnlySpan<Lanes> points)
    {
        Mask usable = Usable(points);
        double[] mean = new double[pattern.Dimension];
        SumGradients(usable, 1.0 / Math.Max(usable.Count, 1), [], mean);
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
        foreach (int[] colour in colours)
        {
            if (Differences(colour, steps, 1, changes))
                Record(hessian, colour, steps);
        }

        return hessian;
    }

    /// <summary>The block of locals of the Hessian last measured, times a vector.</summary>
    public double[] Multiply(double[] vector, double[] steps)
    {
        double[] image = new double[vector.Length];
        Differences(
            Loops.Integers(vector.Length, j => j),
            vector,
            Loops.Max(vector.Length, j => Math.Abs(vector[j]) / steps[j]),
            image
        );
        return image;
    }

    /// <summary>The lanes in which the gradient is finite.</summary>
    public Mask Usable(ReadOnlySpan<Lanes> points) =>
        LaneMath.IsFinite(target.Evaluate(points, Wanted.Gradient)) & LaneAlgebra.AllFinite(target.Gradient.Span);

    /// <summary>The fall of the gradient when some positions take their steps, found from steps that are shorter by a factor. False if no lane could take them.</summary>
    private bool Differences(int[] positions, double[] steps, double shortening, Span<double> falls)
    {
        Move(positions, steps, 1 / shortening);
        Mask both = baseUsable & Usable(moved.Span);
        Move(positions, steps, 0);
        SumGradients(both, new Lanes(Signs) * (-shortening / both.Count), baseGradient.Span, falls);
        return both.Any;
    }

    private void Move(int[] positions, double[] steps, double share)
    {
        Span<double> from = basePoints.Numbers,
            to = moved.Numbers;
        foreach (int j in positions)
        {
            for (int lane = 0, i = j * Lanes.Count; lane < Lanes.Count; lane++, i++)
                to[i] = share == 0 ? from[i] : from[i] + Signs[lane] * share * steps[j];
        }
    }

    /// <summary>Weighted sums over the usable lanes of the gradient last found, less another if one is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumGradients(Mask usable, Lanes weights, ReadOnlySpan<Lanes> less, Span<double> sums)
    {
        ReadOnlySpan<Lanes> gradient = target.Gradient.Span;
        for (int j = 0; j < sums.Length; j++)
            sums[j] = LaneMath.Where(usable, (less.IsEmpty ? gradient[j] : gradient[j] - less[j]) * weights).Sum();
    }

    private void Record(SparseSymmetric hessian, int[] colour, double[] steps)
    {
        foreach (int j in colour)
        {
            hessian.Diagonal[j] = changes[j] / steps[j];
            for (int column = 0; j >= pattern.Locals && column < j; column++)
                hessian.GlobalRows(column)[^(pattern.Dimension - j)] = changes[column] / steps[j];
            for (int entry = pattern.ColumnStarts[j]; findsLocalEntries && entry < pattern.ColumnStarts[j + 1]; entry++)
            {
                if (localGraph[pattern.Order[j]].Contains(pattern.Order[pattern.Rows[entry]]))
                    hessian.Local[entry] = changes[pattern.Rows[entry]] / steps[j];
            }
        }
    }

    // Locals of one colour are not neighbours and, if their entries are wanted, share no neighbour either.
    private int[][] ColourLocals()
    {
        int[] colourOf = new int[pattern.Dimension],
            takenFor = new int[pattern.Dimension + 2];
        for (int j = 0; j < pattern.Locals; j++)
        {
            foreach (int neighbour in localGraph[pattern.Order[j]])
            {
                takenFor[colourOf[neighbour]] = j + 1;
                foreach (int further in findsLocalEntries ? localGraph[neighbour] : [])
                    takenFor[colourOf[further]] = j + 1;
            }

            int colour = 1;
            while (takenFor[colour] == j + 1)
                colour++;
            colourOf[pattern.Order[j]] = colour;
        }

        return Loops.Items((int)Math.Max(0, Loops.Max(colourOf.Length, i => colourOf[i])), colour =>
            Loops.Where(pattern.Locals, j => colourOf[pattern.Order[j]] == colour + 1)
        );
    }
}
