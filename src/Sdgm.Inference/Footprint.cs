using Sdgm.Runtime;
using Sdgm.Structure;

namespace Sdgm.Inference;

/// <summary>Refuses a problem that is too large, before any time is spent on it. docs/performance.md states the limits.</summary>
internal static class Footprint
{
    private const int MostParameters = 5_000_000;

    private const double LaneBytes = Lanes.Count * sizeof(double),
        Gigabyte = 1 << 30;

    // Arrays as long as the parameters: each worker's sweeps and chains, and the optimiser's copies of the map.
    private const int LaneArraysOfWorker = 30,
        CopiesOfMap = 10;
    private const int BytesOfTracedParameter = 500,
        BytesOfOutput = 300,
        BytesOfDraw = 80;

    public static void CheckSize(CompiledModel model)
    {
        if (model.Dimension > MostParameters)
            throw new InferenceException(
                FormattableString.Invariant(
                    $"the model has {model.Dimension:N0} parameters, and the limit is {MostParameters:N0}; fit a part of the data, or sum some parameters out"
                )
            );
        Check((double)BytesOfTracedParameter * model.Dimension, "finding the structure", "fit a part of the data");
    }

    public static void CheckMemory(CompiledModel model, SparsePattern pattern, InferenceOptions options, int workers)
    {
        double conditioning = MapParameters.ConditioningOf(options.Family, pattern),
            n = pattern.Dimension;
        double map = sizeof(double) * (pattern.Entries + 5 * n + conditioning * (2 * n + pattern.Rows.Length));
        double worker =
            LaneBytes * (LaneArraysOfWorker * n + pattern.Rows.Length + model.OutputCount) + model.WorkspaceBytes;
        double draws =
            sizeof(double) * DrawTable.ValuesKept(model.OutputCount, options.Draws)
            + (double)BytesOfDraw * options.Draws;
        double total = workers * worker + CopiesOfMap * map + (double)BytesOfOutput * model.OutputCount + draws;
        Check(
            total,
            "this fit",
            2 * draws > total
                ? "ask for fewer draws"
                : "fit a part of the data, or keep large derived containers out of the outputs"
        );
    }

    private static void Check(double bytes, string work, string advice)
    {
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > available)
            throw new InferenceException(
                FormattableString.Invariant(
                    $"{work} needs about {bytes / Gigabyte:F1} GB of memory, and there is {available / Gigabyte:F1} GB; {advice}"
                )
            );
    }
}
