using Sdgm.Inference.Algebra;
using Sdgm.Results.Fits;
using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference.Modes;

/// <summary>How widely other modes are looked for.</summary>
/// <param name="Relabellings">The most changes of sign and of labels that are tried.</param>
/// <param name="GlobalBatches">Of climbs in the globals with the locals held, eight to a batch.</param>
/// <param name="LocalBatches">Of climbs in every local block at once.</param>
/// <param name="FollowedBatches">Of climbs in the globals with the locals following.</param>
/// <param name="Pieces">How many ends of one batch in the locals are weighed.</param>
/// <param name="Spikes">How many coordinates are tried at zero.</param>
/// <param name="Profiles">How many times Newton's method starts with one coordinate held far out.</param>
internal sealed record ModeOptions(
    int Relabellings,
    int GlobalBatches,
    int LocalBatches,
    int FollowedBatches,
    int Pieces,
    int Spikes,
    int Profiles
);

/// <summary>A relabelling that leaves the density exactly as it is, and whether it moves the known mode.</summary>
internal sealed record Symmetry(Relabelling Relabelling, bool MovesMode);

/// <summary>Finds points that may lie in other modes. Whether they do is for Newton's method to say.</summary>
internal sealed class ModeProposer(
    KnownMode mode,
    PosteriorStructure structure,
    ModeOptions options,
    RandomSource random,
    CancellationToken cancellation
)
{
    // Log densities that differ by less than this share differ only in rounding.
    private const double Rounding = 1e-11;

    // A relabelling whose log density is within this much is nearly a symmetry, as where only the priors tell labels
    // apart.
    private const double NearSymmetry = 15;

    // Shaking a local by its sd costs a half of log density. It costs this where its sd is half as large.
    private const double MaxFallOfLocal = 2;

    private readonly List<Proposal> proposals = [];

    public List<Symmetry> Symmetries { get; } = [];

    public SearchWidth Width { get; private set; } = new();

    /// <summary>At most so many beyond valleys, of which no two are in one place, and as many spikes.</summary>
    public List<Proposal> Propose(int max)
    {
        TryRelabellings();
        bool[] isUnbounded = UnboundedCoordinates();
        int[] order = structure.Pattern.Order;
        int locals = structure.Pattern.Locals;
        int starts = Climb(order[locals..], following: [], options.GlobalBatches);

        // With free locals, a scale would climb down its funnel.
        int[] unbounded = Array.FindAll(order[locals..], coordinate => isUnbounded[coordinate]);
        starts += locals == 0 ? 0 : Climb(unbounded, following: order[..locals], options.FollowedBatches);
        Width = Width with { Starts = starts, StartsOfEachBlock = ClimbInBlocks(order[..locals]) };

        proposals.Sort(DensestFirst);
        List<Proposal> distinct = [];
        foreach (Proposal proposal in proposals)
        {
            if (distinct.Count < max && distinct.TrueForAll(other => mode.AreApart(other.Point, proposal.Point)))
                distinct.Add(proposal);
        }

        List<Proposal> spikes = Spikes.Find(mode, Loops.Where(order.Length, i => isUnbounded[i]), options.Spikes);
        spikes.Sort(DensestFirst);
        return [.. distinct, .. spikes.Take(max)];
    }

    private static int DensestFirst(Proposal a, Proposal b) => b.Gain.CompareTo(a.Gain);

    /// <summary>The mode may itself be symmetric, so the test is at a random point near it.</summary>
    private void TryRelabellings()
    {
        List<Relabelling> all = Relabellings.Of(structure.Variables, options.Relabellings);
        Width = Width with { Relabellings = all.Count };
        double[] point = Loops.Numbers(mode.Centre.Length, i =>
            mode.Centre[i] + (random.NextDouble() - 0.5) * mode.Sds[i]
        );
        double own = mode.LogDensities(LaneBlocks.From([point], first: 0))[0];
        List<double[]> nearImages = [];
        for (int first = 0; first < all.Count && !cancellation.IsCancellationRequested; first += Lanes.Count)
        {
            int count = Math.Min(Lanes.Count, all.Count - first);
            double[] values = mode.LogDensities(Filled(Loops.Items(count, lane => all[first + lane].Of(point))));
            for (int lane = 0; lane < count; lane++)
            {
                double change = Math.Abs(values[lane] - own);
                if (!(change < NearSymmetry))
                    continue;
                double[] image = all[first + lane].Of(mode.Centre);
                bool moves = mode.AreApart(image, mode.Centre);
                if (change <= Rounding * (1 + Math.Abs(own)))
                    Symmetries.Add(new(all[first + lane], moves));
                else if (moves && nearImages.Count < Lanes.Count)
                    nearImages.Add(image);
            }
        }

        if (nearImages.Count > 0)
            proposals.AddRange(mode.BeyondValleys(Filled([.. nearImages])));
    }

    /// <summary>Any further lanes hold the known mode.</summary>
    private LaneArray Filled(double[][] points) =>
        LaneBlocks.From(Loops.Items(Lanes.Count, lane => lane < points.Length ? points[lane] : mode.Centre), first: 0);

    private bool[] UnboundedCoordinates()
    {
        bool[] isUnbounded = new bool[mode.Centre.Length];
        foreach (VariableLayout variable in structure.Variables)
            Array.Fill(isUnbounded, variable.Kind == VariableKind.Parameter, variable.Offset, variable.Length);
        return isUnbounded;
    }

    /// <summary>Returns how many climbs there were.</summary>
    private int Climb(int[] scattered, int[] following, int batches)
    {
        if (scattered is [])
            return 0;
        var climbs = new ScatteredClimbs(mode, scattered, following, random);
        int done = 0;
        for (; done < batches && !cancellation.IsCancellationRequested; done++)
        {
            List<Proposal> found = mode.BeyondValleys(climbs.Next());
            proposals.AddRange(found is [] || following is [] ? found : OutsideFunnels(found, following));
        }

        return done * Lanes.Count;
    }

    /// <summary>Down a funnel the density is high only until the locals are shaken by their usual sds.</summary>
    private IEnumerable<Proposal> OutsideFunnels(List<Proposal> found, int[] locals)
    {
        double[] shake = new double[mode.Centre.Length];
        foreach (int coordinate in locals)
            shake[coordinate] = Math.CopySign(mode.Sds[coordinate], random.NextDouble() - 0.5);
        double[] Shaken(Proposal proposal) => Loops.Numbers(shake.Length, i => proposal.Point[i] + shake[i]);
        double[] gains = mode.Gains(Filled([.. found.Select(Shaken)]));
        return found.Where((proposal, lane) => proposal.Gain - gains[lane] < MaxFallOfLocal * locals.Length);
    }

    private int ClimbInBlocks(int[] locals)
    {
        if (locals is [])
            return 0;
        var climbs = new ScatteredClimbs(mode, locals, following: [], random);
        var pieces = new LocalPieces(mode, structure.LocalGraph, locals, options.Pieces);
        int done = 0;
        for (; done < options.LocalBatches && !cancellation.IsCancellationRequested; done++)
            pieces.Add(climbs.Next());
        proposals.AddRange(pieces.Propose());
        return done * Lanes.Count;
    }
}
