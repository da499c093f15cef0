using MathNet.Numerics.Integration;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Modes;

/// <summary>
/// Splits the ends of climbs in the locals into pieces: linked coordinates that ended far from the known mode. Given
/// the globals the pieces are independent, so each is weighed alone.
/// </summary>
/// <param name="mode">The known mode.</param>
/// <param name="links">Between the locals.</param>
/// <param name="locals">Their coordinates.</param>
/// <param name="maxWeighed">How many of one batch's pieces are weighed. Rough weights choose among more.</param>
internal sealed class LocalPieces(KnownMode mode, Graph links, int[] locals, int maxWeighed)
{
    private const int Nodes = 16;

    // A piece that gains this much is moved along with the others that do.
    private const double ClearGain = 1;

    private readonly List<Piece> pieces = [];
    private readonly LaneArray points = new(mode.Centre.Length);

    // For each coordinate, the last piece that began there.
    private readonly Piece?[] latest = new Piece?[mode.Centre.Length];

    public void Add(LaneArray ends)
    {
        List<Piece> found = [];
        for (int lane = 0; lane < Lanes.Count; lane++)
            found.AddRange(PiecesOf(ends, lane).Where(IsNew));
        if (found.Count > maxWeighed)
        {
            WeighRoughly(found, ends);
            found.Sort(HeaviestFirst);
            found.RemoveRange(maxWeighed, found.Count - maxWeighed);
        }

        double[] gains = GainsAt(found, share: 1);
        for (int i = 0; i < found.Count; i++)
            found[i].Gain = gains[i];
        found.RemoveAll(piece => !KnownMode.MayMatter(piece.Gain));

        // A climb that has not ended leaves a piece to which the density is concave.
        double[] halfway = GainsAt(found, share: 0.5);
        pieces.AddRange(found.Where((piece, i) => !(halfway[i] > piece.Gain / 2)));
    }

    /// <summary>
    /// The mode with all the pieces that gain, and with each of the best few alone, where that is beyond a valley.
    /// </summary>
    public List<Proposal> Propose()
    {
        pieces.Sort(HeaviestFirst);
        List<Piece> distinct = [];
        bool[] isTaken = new bool[mode.Centre.Length];
        foreach (Piece piece in pieces.Where(each => !Array.Exists(each.Coordinates, i => isTaken[i])))
        {
            distinct.Add(piece);
            foreach (int coordinate in piece.Coordinates)
                isTaken[coordinate] = true;
        }

        if (distinct is [])
            return [];
        KnownMode.Fill(points, mode.Centre);
        foreach (Piece piece in distinct.Where(each => each.Gain > ClearGain))
            piece.PutIn(points, lane: 0);
        for (int lane = 1; lane < Lanes.Count && lane <= distinct.Count; lane++)
            distinct[lane - 1].PutIn(points, lane);
        return mode.BeyondValleys(points);
    }

    private static int HeaviestFirst(Piece a, Piece b) => b.Gain.CompareTo(a.Gain);

    /// <summary>Coordinates that ended near the mode are put back at it.</summary>
    private List<Piece> PiecesOf(LaneArray ends, int lane)
    {
        Span<double> numbers = ends.Numbers;
        bool[] isDone = new bool[mode.Centre.Length];
        foreach (int i in locals)
            isDone[i] = !mode.IsFar(i, numbers[i * Lanes.Count + lane], mode.Centre[i]);

        List<Piece> found = [];
        foreach (int coordinate in locals)
        {
            if (isDone[coordinate])
                continue;
            int[] members = [.. links.Reach(coordinate, isDone)];
            found.Add(
                new(lane, members, Loops.Numbers(members.Length, i => ends.Numbers[members[i] * Lanes.Count + lane]))
            );
        }

        foreach (int i in locals)
            numbers[i * Lanes.Count + lane] = mode.Centre[i];
        foreach (Piece piece in found)
            piece.PutIn(ends, lane);
        return found;
    }

    private bool IsNew(Piece piece)
    {
        Piece? earlier = latest[piece.Coordinates[0]];
        latest[piece.Coordinates[0]] = piece;
        if (earlier is null || !earlier.Coordinates.AsSpan().SequenceEqual(piece.Coordinates))
            return true;
        bool Differs(int i) => mode.IsFar(piece.Coordinates[i], piece.Values[i], earlier.Values[i]);
        return Loops.Where(piece.Values.Length, Differs).Length > 0;
    }

    /// <summary>Of the log density, when each piece alone goes a share of its way.</summary>
    private double[] GainsAt(List<Piece> some, double share)
    {
        double[] gains = new double[some.Count];
        for (int first = 0; first < some.Count; first += Lanes.Count)
        {
            int count = Math.Min(Lanes.Count, some.Count - first);
            KnownMode.Fill(points, mode.Centre);
            for (int lane = 0; lane < count; lane++)
                some[first + lane].PutIn(points, lane);
            Array.Copy(mode.Gains(mode.PartWay(points, share)), 0, gains, first, count);
        }

        return gains;
    }

    /// <summary>
    /// All at once, by integrating the gradient on the way. A kink in the density makes that inexact.
    /// </summary>
    private void WeighRoughly(List<Piece> found, LaneArray ends)
    {
        var rule = new GaussLegendreRule(0, 1, Nodes);
        for (int node = 0; node < Nodes; node++)
        {
            mode.FindGradient(mode.PartWay(ends, rule.GetAbscissa(node)));
            foreach (Piece piece in found)
                piece.Integrate(rule.GetWeight(node), mode.Gradient.Numbers, mode.Centre);
        }
    }

    private sealed record Piece(int Lane, int[] Coordinates, double[] Values)
    {
        /// <summary>Of the log density.</summary>
        public double Gain { get; set; }

        public void PutIn(LaneArray points, int lane)
        {
            for (int i = 0; i < Coordinates.Length; i++)
                points.Numbers[Coordinates[i] * Lanes.Count + lane] = Values[i];
        }

        public void Integrate(double weight, ReadOnlySpan<double> gradient, double[] centre)
        {
            for (int i = 0; i < Coordinates.Length; i++)
                Gain += weight * gradient[Coordinates[i] * Lanes.Count + Lane] * (Values[i] - centre[Coordinates[i]]);
        }
    }
}
