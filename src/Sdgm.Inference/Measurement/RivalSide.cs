using Sdgm.Inference.Verdict;
using Sdgm.Results.Verdicts;
using Sdgm.Runtime;

namespace Sdgm.Inference.Measurement;

/// <summary>
/// The side of a plane on which a known rival mode lies. Draws that do not go there often enough are wrong.
/// </summary>
/// <param name="Coordinate">The one that sets the rival apart.</param>
/// <param name="IsOnSide">Tells from a point's coordinates, given as a function of their numbers.</param>
/// <param name="MinShare">Of the draws.</param>
internal sealed record RivalSide(int Coordinate, Func<Func<int, double>, bool> IsOnSide, double MinShare)
{
    /// <summary>Null unless the rival is the image of the best mode under an exact symmetry.</summary>
    public SymmetricModes? Symmetry { get; init; }
}

/// <summary>Counts the draws on each of some sides.</summary>
internal sealed class SideTally(IReadOnlyList<RivalSide> sides)
{
    private readonly int[] counts = new int[sides.Count];
    private int draws;

    /// <summary>The points are in the model's coordinates.</summary>
    public void Add(LaneArray theta)
    {
        draws += Lanes.Count;
        for (int side = 0; side < counts.Length; side++)
            counts[side] += Loops
                .Where(Lanes.Count, lane => sides[side].IsOnSide(i => theta.Numbers[i * Lanes.Count + lane]))
                .Length;
    }

    public List<RivalVisits> Visits() =>
        [
            .. sides.Select(
                (side, i) => new RivalVisits(side.Coordinate, counts[i] / (double)draws, side.MinShare, side.Symmetry)
            ),
        ];
}
