using Sdgm.Inference.Algebra;

namespace Sdgm.Inference.Starts;

/// <summary>A place far from the best mode where one position's marginal density is high.</summary>
/// <param name="Position">In the order of L.</param>
/// <param name="Held">The best Gaussian with that position held there.</param>
/// <param name="Gain">The log of its marginal density, less that at the best mode.</param>
internal sealed record FarRegion(int Position, Gaussian Held, double Gain);

/// <summary>
/// Holds one position far out and lets the rest follow. That finds mass which lies far along a ridge, and is so broad
/// that its density is too low for any climb to prefer.
/// </summary>
internal static class Profiles
{
    // The first place lies this far from the best mode, or so many of its sds if that is more.
    private const double MinDistance = 7;
    private const double MinSds = 12;

    // Each further place is this much further, for as long as the density rises.
    private const double Lengthening = 1.2;
    private const int MaxPlaces = 6;

    // A first place whose log density is lower by more than this is on no ridge.
    private const double MaxFall = 20;

    /// <summary>Takes so many turns: each side of the last position, then of the one before, and so on.</summary>
    public static List<FarRegion> Find(MultiStart starts, Gaussian best, int turns)
    {
        List<FarRegion> found = [];
        for (int turn = 0; turn < turns; turn++)
        {
            int position = best.Mean.Length - 1 - turn / 2;
            double distance = Math.Max(MinDistance, MinSds * best.Precision.MarginalSd(position));
            if (Highest(starts, best, position, turn % 2 == 0 ? distance : -distance) is not { } held)
                continue;

            // The best Gaussian's own estimate is lower than one that is made in the same way.
            Gaussian central = starts.HeldAt(position, best.Mean[position], best);
            double density = Math.Max(best.MarginalDensity(position), central.MarginalDensity(position));
            found.Add(new(position, held, held.MarginalDensity(position) - density));
        }

        return found;
    }

    private static Gaussian? Highest(MultiStart starts, Gaussian best, int position, double offset)
    {
        Gaussian? highest = null;
        double density = best.MarginalDensity(position) - MaxFall;
        for (int place = 0; place < MaxPlaces; place++)
        {
            double value = best.Mean[position] + offset * Math.Pow(Lengthening, place);
            Gaussian held = starts.HeldAt(position, value, highest ?? best);
            if (held.IsFlat || !(held.MarginalDensity(position) > density))
                break;
            highest = held;
            density = held.MarginalDensity(position);
        }

        return highest;
    }
}
