using Sdgm.Inference.Completing;
using Sdgm.Inference.Laplace;
using Sdgm.Inference.Measurement;
using Sdgm.Inference.Modes;
using Sdgm.Inference.Starts;
using Sdgm.Inference.Transports;
using Sdgm.Inference.Variational;
using Sdgm.Results.Draws;
using Sdgm.Runtime.Threads;
using Sdgm.Structure;

namespace Sdgm.Inference.Plan;

/// <summary>
/// Every threshold of size or cost, in the order in which a run meets them. Each method turns the size of a problem
/// into the options of one mechanism. Costs are counted in operations of the model.
/// </summary>
internal sealed partial record Tuning
{
    // ---- Threads and memory

    // Below this cost of a batch, handing one to a second worker costs about as much as it saves.
    private const long MinCostForTwoWorkers = 150_000;

    // A cheaper transition is over before another thread has heard of it.
    private const double MinSharedTransitionCost = 10_000;

    // Starting threads costs more than summarising a smaller table does.
    private const long MinSharedTableValues = 1_000_000;

    // The most numbers that a table of draws keeps: 400 MB.
    private const long MaxTableValues = 50_000_000;

    // Below this cost, handing over a range of rows takes too much of what it saves.
    private const long MinCostOfRange = 100_000;

    // The share of one thread's time that ranges may lose by repeating what lies outside the loops over rows.
    private const double MaxOverheadOfRanges = 0.05;

    // Past this heap, a step leaves arrays that the collector would be slow to give back.
    private const long MaxUncollectedBytes = 300_000_000;

    // ---- The start

    // Past this many neighbours, the colours grow too many to give the entries between locals.
    private const int MaxColouredNeighbours = 48;

    // Conjugate gradients cost a solve for each global.
    private const int MaxSolvedGlobals = 32;

    // Any one start may end on a plateau, such as that of a variance near zero.
    private const int MinStarts = 4;
    private const int MaxStarts = 8;
    private const int MinNewtonIterations = 15;
    private const int MaxNewtonIterations = 100;

    // How many iterations of all the starts together should go unnoticed.
    private const int UnnoticedNewtonIterations = 10;

    // Where a Hessian takes more gradients than this, and starts are costly, each first gets near without any.
    private const int MaxGradientsOfCheapHessian = 24;

    // With few parameters, further starts around the best mode are cheap.
    private const int MaxDimensionToHop = 24;

    // The noise of an ELBO from eight draws grows with the coordinates past so many.
    private const double QuietDimensionOfStart = 1000;

    // ---- Other modes

    // In the globals with the locals held or following, and in the locals.
    private const int KindsOfClimb = 3;

    // Batches of eight. Even the costliest model gets the least.
    private const int MinFollowedClimbBatches = 2;
    private const int MinPieceBatches = 32;
    private const int MinRelabellingBatches = 16;
    private const int MaxRelabellingBatches = 128;
    private const int MaxGlobalClimbBatches = 128;
    private const int MaxLocalClimbBatches = 8;

    // ---- The completion

    // A search for directions takes a few blocks of eight.
    private const int MinLocalsToComplete = 2 * Lanes.Count;
    private const int LanczosSteps = 12;

    // Its factor, and again its directions, may have so many entries, and so many more for each operation of the model.
    private const long FixedCompletionEntries = 600_000;
    private const long CompletionEntriesOfOperation = 4;
    private const int MinCompletionRank = 32;
    private const int MaxCompletionRank = 256;

    // ---- The fit

    // Past this many coordinates, their jitter is no longer small beside the limits of convergence.
    private const double QuietDimensionOfFit = 5000;

    // Past this many coordinates, their tiny errors, summed, outweigh those of the globals.
    private const int MinDimensionOfLargeMap = 50_000;

    private const int MaxPaddedIterations = 5000;
    private const int MinPatientIterations = 600;

    // Past this many coordinates exact draws are costly, so it is worth mending a fit first.
    private const int MinDimensionToRecentre = 5000;

    // ---- The Laplace map

    // Past this many probes the latents' factor costs more than they do, and only some directions are taken.
    private const int MaxLatentProbes = 80;
    private const int MaxLatentDirections = 64;

    // A probe is evaluated once for the Hessian, and twice for its derivative.
    private const int GradientsOfProbe = 3;

    // Where standardising helps at all, little is left to learn.
    private const int MaxLaplaceIterations = 3000;

    public Budget Budget { get; init; } = new();

    /// <summary>The mechanisms that are switched off.</summary>
    public Mechanisms Off { get; init; }

    /// <summary>The most that a batch may cost under the Laplace map.</summary>
    public double MaxCostOfLaplaceBatch => Budget.OfLaplaceFit / Costs.BatchesOfFit;

    private double PaddingWork => Uses(Mechanisms.Padding) ? Budget.Unnoticed : 0;

    public static TableLimits TableLimits(bool keepsAllDraws) =>
        new(keepsAllDraws ? long.MaxValue : MaxTableValues, MinSharedTableValues);

    public static bool CollectsGarbage(long heapBytes) => heapBytes > MaxUncollectedBytes;

    public bool Uses(Mechanisms mechanism) => (Off & mechanism) == 0;

    public int WorkersFor(long costOfBatch) =>
        Uses(Mechanisms.SecondWorker) && costOfBatch >= MinCostForTwoWorkers ? Workers.Max : 1;

    /// <summary>One, if the model is better left whole.</summary>
    /// <param name="modelOperations">Of a whole evaluation.</param>
    /// <param name="repeatedOperations">What every range would do again.</param>
    public int RangesFor(long modelOperations, long repeatedOperations)
    {
        bool AreTooMany(int ranges) =>
            ranges * MinCostOfRange > modelOperations
            || ranges * repeatedOperations > MaxOverheadOfRanges * modelOperations;
        int count = Uses(Mechanisms.RowRanges) ? RowRanges.Max : 1;
        while (count > 1 && AreTooMany(count))
            count /= 2;
        return count;
    }

    public StartOptions ForStart(PosteriorStructure structure, Family family)
    {
        SparsePattern pattern = structure.Pattern;
        CompletionOptions? completion = ForCompletion(structure, family);
        bool findsEntries = CanColour(structure);
        bool usesSolver = Uses(Mechanisms.LocalSolver) && !findsEntries && pattern.Globals <= MaxSolvedGlobals;
        HessianScheme hessian = completion is null
            ? HessianScheme.Of(pattern, structure.LocalGraph, findsEntries, usesSolver)
            : HessianScheme.Unlinked(pattern) with
            {
                MixesSigns = true,
            };

        double cost = Costs.OfNewtonIteration(structure, hessian);
        int iterations = (int)Math.Clamp(Budget.OfStart / cost, MinNewtonIterations, MaxNewtonIterations);
        int starts = (int)Math.Clamp(Budget.Unnoticed / UnnoticedNewtonIterations / cost, MinStarts, MaxStarts);
        bool areCostly = starts < MaxStarts || completion is not null;
        return new(ForNewton(hessian, pattern), starts, iterations)
        {
            Completion = completion,
            Approaches =
                completion is not null
                || (Uses(Mechanisms.Approach) && areCostly && hessian.Cost > MaxGradientsOfCheapHessian),
            EndsAtAgreement = areCostly,
            StartsAgainInDoubt = Uses(Mechanisms.FurtherStarts) && iterations == MaxNewtonIterations,
            Hops = Uses(Mechanisms.Hops) && !areCostly && pattern.Dimension <= MaxDimensionToHop,
        };
    }

    public static NewtonOptions ForNewton(HessianScheme hessian, SparsePattern pattern) =>
        new(hessian, NoiseOfElbo: Math.Max(1, pattern.Dimension / QuietDimensionOfStart));

    public ModeOptions ForModes(PosteriorStructure structure)
    {
        SparsePattern pattern = structure.Pattern;
        double batches = Budget.OfModeSearch / Costs.OfBatchWithNoMap(structure);
        int relabellings =
            (int)Math.Clamp(batches / Lanes.Count, MinRelabellingBatches, MaxRelabellingBatches) * Lanes.Count;
        double ofEachKind = batches / ScatteredClimbs.Iterations / (pattern.Locals == 0 ? 1 : KindsOfClimb);

        // With more coordinates, eight draws give too rough a marginal density.
        int maxProfiles = pattern.Dimension <= MaxDimensionToHop ? 2 * pattern.Globals : 0;
        ModeOptions options = new(
            Uses(Mechanisms.Symmetries) ? relabellings : 0,
            GlobalBatches: (int)Math.Clamp(ofEachKind, 1, MaxGlobalClimbBatches),
            LocalBatches: (int)Math.Clamp(ofEachKind, 1, MaxLocalClimbBatches),
            FollowedBatches: (int)Math.Clamp(ofEachKind, MinFollowedClimbBatches, MaxGlobalClimbBatches),
            Pieces: (int)Math.Max(batches, MinPieceBatches) * Lanes.Count,
            Spikes: relabellings / 2,
            Profiles: (int)Math.Min(batches / Costs.BatchesOfProfile(pattern), maxProfiles)
        );
        return Uses(Mechanisms.ScatteredClimbs)
            ? options
            : options with
            {
                GlobalBatches = 0,
                LocalBatches = 0,
                FollowedBatches = 0,
                Spikes = 0,
                Profiles = 0,
            };
    }

    public bool TriesCrossing(long costOfBatch) =>
        Uses(Mechanisms.ValleyCrossing) && ValleyCrossing.MaxLeapfrogs * (double)costOfBatch <= Budget.OfCrossing;

    public OptimiserOptions ForOptimiser(
        Family family,
        int dimension,
        long costOfBatch,
        int minIterations,
        int maxIterations
    )
    {
        int padded = (int)Math.Min(Math.Min(MaxPaddedIterations, maxIterations / 2), PaddingWork / costOfBatch);
        return new(Math.Max(minIterations, padded), maxIterations)
        {
            PatientIterations = Math.Max(MinPatientIterations, Budget.OfPatience / costOfBatch),
            Jitter = Math.Max(1, dimension / QuietDimensionOfFit),
            MayKeepStart = family.HasConditionalScale && minIterations == 0,
            IsLargeMap = Uses(Mechanisms.LargeMapSteps) && dimension > MinDimensionOfLargeMap,
        };
    }

    public bool Recentres(int dimension) => Uses(Mechanisms.Recentring) && dimension > MinDimensionToRecentre;

    public double AffordableWeights(long costOfBatch) => Lanes.Count * Budget.OfWeights / costOfBatch;

    public LatentOptions ForLatents(PosteriorStructure structure)
    {
        double affordable = MaxCostOfLaplaceBatch / Costs.OfLatentGradient(structure) / GradientsOfProbe;
        bool isSparse = structure.DroppedEdges == 0 && CanColour(structure);
        return new(
            MaxProbes: isSparse ? (int)Math.Min(affordable, MaxLatentProbes) : 0,
            MaxDirections: (int)Math.Min(affordable, MaxLatentDirections)
        );
    }

    public static int LaplaceIterations(InferenceOptions options) =>
        Math.Min(options.MaxIterations, Math.Max(MaxLaplaceIterations, 2 * options.MinIterations));

    /// <summary>
    /// Null where L has every link and colours can measure them. The paper's families have no such term.
    /// </summary>
    private CompletionOptions? ForCompletion(PosteriorStructure structure, Family family)
    {
        int locals = structure.Pattern.Locals;
        bool lacksLinks = structure.FillingLine is not null || structure.HasUnlistedLinks || !CanColour(structure);
        if (!Uses(Mechanisms.Completion) || !family.HasConditionalScale || !lacksLinks || locals < MinLocalsToComplete)
            return null;

        long maxEntries = FixedCompletionEntries + CompletionEntriesOfOperation * structure.ModelOperations;
        int maxRank = (int)Math.Clamp(maxEntries / locals, MinCompletionRank, MaxCompletionRank);
        return new(new(structure, maxEntries), maxRank, LanczosSteps);
    }

    private static bool CanColour(PosteriorStructure structure) =>
        structure.LocalGraph.MaxNeighbours <= MaxColouredNeighbours;
}
