using System.Runtime.CompilerServices;
using Sdgm.Runtime;

namespace Sdgm.Inference;

/// <summary>
/// A model's outputs over many draws, added eight at a time: draw 8b + l is lane l of batch b. Past a limit of memory the
/// largest variables keep only every few batches, though their moments still count every draw.
/// </summary>
internal sealed class DrawTable
{
    /// <summary>The most numbers kept: 400 MB.</summary>
    public const long MostValues = 50_000_000;

    private const int FewestBatchesKept = 12;

    private readonly CompiledModel model;
    private readonly RandomSource random;
    private readonly double[][] columns;
    private readonly int[] strides;
    private readonly LaneArray batch;
    private readonly double[] point, outputs;

    public DrawTable(CompiledModel model, int capacity, RandomSource random, long mostValues = MostValues)
    {
        (this.model, this.random, Capacity) = (model, random, capacity);
        (batch, point, outputs) = (new(model.OutputCount), new double[model.Dimension], new double[model.OutputCount]);
        (Moments, strides) = (new(model.OutputCount), new int[model.OutputCount]);
        int batches = (capacity + Lanes.Count - 1) / Lanes.Count;
        long room = mostValues / Lanes.Count, waiting = model.OutputCount;
        foreach (VariableLayout variable in model.Outputs.OrderBy(variable => variable.Length))
        {
            bool fits = waiting * batches <= room || 10L * variable.Length * batches <= room;
            int stride = fits ? 1 : (int)Math.Clamp((waiting * batches + room - 1) / Math.Max(room, 1), 1, Math.Max(1, batches / FewestBatchesKept));
            strides.AsSpan(variable.Offset, variable.Length).Fill(stride);
            (room, waiting) = (room - (long)variable.Length * batches / stride, waiting - variable.Length);
        }

        columns = [.. strides.Select(stride => GC.AllocateUninitializedArray<double>((batches + stride - 1) / stride * Lanes.Count))];
    }

    public IReadOnlyList<VariableLayout> Variables => model.Outputs;

    public int Outputs => columns.Length;

    public int Capacity { get; }

    public int Count { get; private set; }

    public RunningMoments Moments { get; }

    /// <summary>Draws in which a check failed, leaving some outputs NaN.</summary>
    public int Rejected { get; private set; }

    public Rejection? FirstRejection { get; private set; }

    public bool KeepsEveryDraw(int output) => strides[output] == 1;

    /// <summary>The kept draws of one output.</summary>
    public ReadOnlySpan<double> this[int output] =>
        columns[output].AsSpan(0, strides[output] == 1 ? Count : Math.Min(Count, ((Count - 1) / Lanes.Count / strides[output] + 1) * Lanes.Count));

    /// <summary>Adds the outputs at eight points, given in the model's coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(LaneArray theta)
    {
        Span<double> coordinates = theta.Numbers, results = batch.Numbers;
        int counted = Math.Min(Lanes.Count, Capacity - Count), batchNumber = Count / Lanes.Count;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            for (int i = 0; i < point.Length; i++) point[i] = coordinates[i * Lanes.Count + lane];
            if (!model.WriteOutputs(point, outputs, random) && lane < counted) (Rejected, FirstRejection) = (Rejected + 1, FirstRejection ?? model.LastRejection);
            for (int i = 0; i < outputs.Length; i++) results[i * Lanes.Count + lane] = outputs[i];
        }

        Moments.Add(batch.Span, new Lanes([0, 1, 2, 3, 4, 5, 6, 7]) < counted);
        for (int i = 0; i < columns.Length; i++)
        {
            (int kept, int skipped) = strides[i] == 1 ? (batchNumber, 0) : Math.DivRem(batchNumber, strides[i]);
            if (skipped == 0) results.Slice(i * Lanes.Count, Lanes.Count).CopyTo(columns[i].AsSpan(kept * Lanes.Count));
        }

        Count += counted;
    }
}
