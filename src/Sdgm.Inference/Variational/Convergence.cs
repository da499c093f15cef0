using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Variational;

/// <summary>Compares the average fit of each window with that of the one before.</summary>
/// <param name="pattern">Of the fit.</param>
/// <param name="jitter">
/// Widens the limits. Each coordinate's jitter costs ELBO and shakes the globals, and only cooling removes it.
/// </param>
internal sealed class Convergence(SparsePattern pattern, double jitter)
{
    // Of the ELBO, and of a mean in sds or a log sd. Less than this changes no conclusion.
    private const double SettledGain = 0.1;
    private const double SettledDrift = 0.1;

    // The last globals move all the rest, so each of them must be still.
    private const int GlobalsWatchedSingly = 24;

    private int flatWindows;
    private Snapshot? earlier;
    private double[]? earlierChanges;

    public bool IsReached { get; private set; }

    /// <summary>Whether the ELBO has gained nothing for two windows, whatever else has moved.</summary>
    public bool HasStalled => flatWindows >= 2;

    /// <summary>The position that kept moving most, once two windows have been seen.</summary>
    public int? DriftingPosition { get; private set; }

    public void Add(Snapshot now)
    {
        if (earlier is not null)
            Compare(now, earlier);
        earlier = now;
    }

    public void Forget()
    {
        earlier = null;
        earlierChanges = null;
        IsReached = false;
        flatWindows = 0;
    }

    /// <summary>Noise turns back from one window to the next, and a true drift keeps its way.</summary>
    private static double[] Lasting(double[] changes, double[] before) =>
        Loops.Numbers(changes.Length, i =>
            changes[i] * before[i] <= 0 ? 0 : double.MinMagnitude(changes[i], before[i])
        );

    private static int IndexOfLargest(double[] changes)
    {
        int largest = 0;
        for (int i = 0; i < changes.Length; i++)
        {
            if (double.IsNaN(changes[i]) || Math.Abs(changes[i]) > Math.Abs(changes[largest]))
                largest = i;
        }

        return largest;
    }

    private void Compare(Snapshot now, Snapshot before)
    {
        (double gain, double error) = now.GainOver(before);
        double[] changes = now.ChangesFrom(before);
        double[] lasting = Lasting(changes, earlierChanges ?? changes);
        double allowedDrift = SettledDrift * Math.Sqrt(jitter);

        bool elboIsFlat = gain < SettledGain * jitter + error;
        bool fitIsStill = Drift(changes) < allowedDrift || Drift(lasting) < allowedDrift / 2;
        IsReached = elboIsFlat && fitIsStill;
        flatWindows = elboIsFlat ? flatWindows + 1 : 0;
        DriftingPosition = IndexOfLargest(lasting) % pattern.Dimension;
        earlierChanges = changes;
    }

    /// <summary>The largest change among the last globals, or the typical one of the rest if that is more.</summary>
    private double Drift(double[] changes)
    {
        int dimension = pattern.Dimension;
        int others = dimension - Math.Min(pattern.Globals, GlobalsWatchedSingly);
        double largest = 0;
        double meanSquare = 0;
        for (int j = 0; j < dimension; j++)
        {
            double change = Math.Max(Math.Abs(changes[j]), Math.Abs(changes[dimension + j]));
            if (j < others)
                meanSquare += change * change / others;
            else
                largest = Math.Max(largest, change);
        }

        return Math.Max(largest, Math.Sqrt(meanSquare));
    }
}
