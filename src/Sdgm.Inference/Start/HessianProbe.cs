using System.Runtime.CompilerServices;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Finds the negative Hessian, averaged over eight points, from one difference of gradients for each colour of the graph.</summary>
internal sealed class HessianProbe
{
    // Past this many neighbours the colours grow too many, and the locals keep only their diagonal.
    private const int MostNeighbours = 48;

    private readonly Crew<Target> crew;
    private readonly Crew<LaneArray> moved;
    private readonly Target target;
    private readonly SparsePattern pattern;
    private readonly Graph localGraph;
    private readonly int[][] colours;
    private readonly bool findsLocalEntries;
    private readonly LaneArray baseGradient;

    public HessianProbe(Crew<Target> crew, Graph localGraph)
    {
        (this.crew, target, pattern) = (crew, crew.Lead, crew.Lead.Pattern);
        moved = crew.With((_, _) => new LaneArray(pattern.Dimension));
        baseGradient = new(pattern.Dimension);
        findsLocalEntries = Loops.Max(localGraph.Count, vertex => localGraph[vertex].Length) <= MostNeighbours;
        this.localGraph = localGraph;
        colours = [.. ColourLocals(), .. Loops.Items(pattern.Globals, global => new[] { pattern.Locals + global })];
    }

    /// <summary>The gradients that one Hessian costs.</summary>
    public int Cost => colours.Length + 1;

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
        Mask usable = Usable(points.Span);
        if (!usable.Any) return null;
        target.Gradient.Span.CopyTo(baseGradient.Span);
        var hessian = new SparseSymmetric(pattern);
        crew.Run(member => MeasureShare(member, points.Span, usable, steps, hessian));
        return hessian;
    }

    /// <summary>The lanes in which the gradient is finite.</summary>
    public Mask Usable(ReadOnlySpan<Lanes> points) => Usable(target, points);

    private static Mask Usable(Target target, ReadOnlySpan<Lanes> points) => LaneMath.IsFinite(target.Evaluate(points, Wanted.Gradient)) & LaneAlgebra.AllFinite(target.Gradient.Span);

    // Each colour fills entries of its own, so the members can share one matrix.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureShare(int member, ReadOnlySpan<Lanes> points, Mask usable, double[] steps, SparseSymmetric hessian)
    {
        // Stepping both ways cancels most of the error of a one-sided difference.
        var signs = new Lanes([1, -1, 1, -1, -1, 1, -1, 1]);
        Span<Lanes> own = moved.Members[member].Span;
        points.CopyTo(own);
        for (int colour = member; colour < colours.Length; colour += crew.Size)
        {
            foreach (int j in colours[colour]) own[j] += signs * steps[j];
            Mask both = usable & Usable(crew.Members[member], own);
            foreach (int j in colours[colour]) own[j] = points[j];
            if (both.Any) Record(hessian, crew.Members[member].Gradient, colours[colour], both, signs * (-1.0 / both.Count), steps);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Record(SparseSymmetric hessian, LaneArray gradient, int[] colour, Mask usable, Lanes weights, ReadOnlySpan<double> steps)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double Change(int row) => LaneMath.Where(usable, (gradient[row] - baseGradient[row]) * weights).Sum();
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
