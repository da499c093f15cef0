using Sdgm.Inference.Transports;
using Sdgm.Results;
using Sdgm.Results.Draws;
using Sdgm.Structure;
using static System.FormattableString;

namespace Sdgm.Inference.Plan;

/// <summary>Refuses a problem that is too large, before any time is spent on it. See docs/performance.md.</summary>
internal static class MemoryCheck
{
    private const int MaxParameters = 5_000_000;

    private const double LaneBytes = Lanes.Count * sizeof(double);

    // Arrays as long as the parameters: each worker's sweeps and chains, and the optimiser's copies of the map.
    private const int LaneArraysOfWorker = 30;
    private const int CopiesOfMap = 11;

    // Location, scale, skewness, and the two of the sinh-arcsinh.
    private const int NumbersOfCoordinate = 5;

    // Rough sizes of the objects that go with each.
    private const double BytesOfTracedParameter = 500;
    private const double BytesOfOutput = 300;
    private const double BytesOfDraw = 80;

    public static void BeforeTracing(CompiledModel model)
    {
        if (model.Dimension > MaxParameters)
            throw new InferenceException(
                Invariant($"the model has {model.Dimension:N0} parameters, and the limit is {MaxParameters:N0}; ")
                    + "fit a part of the data, or sum some parameters out"
            );

        MemoryLimit.Require(
            BytesOfTracedParameter * model.Dimension,
            "finding the structure",
            "fit a part of the data"
        );
    }

    /// <summary>Returns how many threads there is memory for.</summary>
    public static int BeforeFitting(CompiledModel model, SparsePattern pattern, InferenceOptions options, int workers)
    {
        double dimension = pattern.Dimension;
        double slopes = MapParameters.ConditioningOf(options.Family, pattern) * (2 * dimension + pattern.Rows.Length);
        double map = sizeof(double) * (pattern.Entries + NumbersOfCoordinate * dimension + slopes);
        double lanesOfWorker = LaneArraysOfWorker * dimension + pattern.Rows.Length + model.OutputCount;
        double worker = LaneBytes * lanesOfWorker + model.WorkspaceBytes;
        double draws =
            sizeof(double)
                * DrawTable.ValuesKept(
                    model.OutputCount,
                    options.Draws,
                    Tuning.TableLimits(options.KeepsAllDraws).MaxValues
                )
            + BytesOfDraw * options.Draws;

        double total = workers * worker + CopiesOfMap * map + BytesOfOutput * model.OutputCount + draws;
        string advice =
            2 * draws > total
                ? "ask for fewer draws"
                : "fit a part of the data, or keep large derived containers out of the outputs";
        MemoryLimit.Require(total, "this fit", advice);

        // Half of what is left is kept for the sampler's groups of chains, and for garbage.
        double spare = (MemoryLimit.AvailableBytes - total) / 2;
        return workers + (int)Math.Min(spare / Math.Max(worker, 1), options.Threads);
    }
}
