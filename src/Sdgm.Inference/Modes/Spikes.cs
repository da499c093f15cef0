using Sdgm.Inference.Algebra;
using Sdgm.Runtime;

namespace Sdgm.Inference.Modes;

/// <summary>
/// Looks for a narrow peak where a coordinate is zero, as a spike-and-slab prior makes. No climb would land in one.
/// </summary>
internal static class Spikes
{
    // In conditional sds: how far from zero the density is compared, and how far from the mode zero may lie.
    private const double Beside = 0.3;
    private const double MaxDistance = 12;

    // The log density of a peak stands this far above that beside it.
    private const double MinHeight = 1.5;

    /// <summary>Tries so many of the coordinates, from those whose mode is nearest zero.</summary>
    public static List<Proposal> Find(KnownMode mode, int[] coordinates, int max)
    {
        const int AtOnce = Lanes.Count / 2;
        double Distance(int coordinate) => Math.Abs(mode.Centre[coordinate]) / mode.Sds[coordinate];
        List<int> near = [.. Array.FindAll(coordinates, each => Distance(each) is > Beside and < MaxDistance)];
        if (near.Count > max)
            near.Sort((a, b) => Distance(a).CompareTo(Distance(b)));

        List<Proposal> found = [];
        var points = new LaneArray(mode.Centre.Length);
        for (int first = 0; first < Math.Min(max, near.Count); first += AtOnce)
        {
            int count = Math.Min(AtOnce, near.Count - first);
            KnownMode.Fill(points, mode.Centre);
            for (int i = 0; i < count; i++)
            {
                int coordinate = near[first + i];
                Span<double> own = points.Numbers[(coordinate * Lanes.Count)..];
                own[i] = 0;
                own[AtOnce + i] = Math.CopySign(Beside * mode.Sds[coordinate], mode.Centre[coordinate]);
            }

            double[] gains = mode.Gains(points);
            bool IsPeak(int i) => double.IsFinite(gains[i]) && gains[i] > gains[AtOnce + i] + MinHeight;
            foreach (int i in Loops.Where(count, i => IsPeak(i) && KnownMode.MayMatter(gains[i])))
                found.Add(new(LaneBlocks.LaneOf(points, i), gains[i]));
        }

        return found;
    }
}
