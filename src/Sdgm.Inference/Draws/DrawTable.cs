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

    // Starting threads costs more than a smaller table does.
    private const int SmallestSharedTable = 1_000_000;

    private readonly List<Store> stores = [];
    private readonly Store[] storeOf;

    public DrawTable(CompiledModel model, int capacity, long mostValues = MostValues)
    {
        (Variables, Capacity, Moments, storeOf) = (
            model.Outputs,
            capacity,
            new(model.OutputCount),
            new Store[model.OutputCount]
        );
        int batches = (capacity - 1) / Lanes.Count + 1;
        long room = mostValues / Lanes.Count,
            waiting = model.OutputCount;
        foreach (VariableLayout variable in model.Outputs.OrderBy(variable => variable.Length))
        {
            bool fits = waiting * batches <= room || 10L * variable.Length * batches <= room;
            int stride = fits
                ? 1
                : (int)
                    Math.Clamp(
                        (waiting * batches + room - 1) / Math.Max(room, 1),
                        1,
                        Math.Max(1, batches / FewestBatchesKept)
                    );
            stores.Add(new(variable, stride));
            Array.Fill(storeOf, stores[^1], variable.Offset, variable.Length);
            (room, waiting) = (room - (long)variable.Length * batches / stride, waiting - variable.Length);
        }
    }

    public IReadOnlyList<VariableLayout> Variables { get; }

    public int Outputs => storeOf.Length;

    public int Capacity { get; }

    public int Count { get; private set; }

    public RunningMoments Moments { get; }

    /// <summary>Draws in which a check failed, leaving some outputs NaN.</summary>
    public int Rejected { get; private set; }

    public Rejection? FirstRejection { get; private set; }

    /// <summary>The kept draws of one output.</summary>
    public double[] this[int output] => Column(output, new double[Kept(output)]).ToArray();

    /// <summary>About how many numbers a full table holds.</summary>
    public static double ValuesKept(int outputs, int draws) =>
        Math.Min((double)outputs * draws, Math.Max(MostValues, (double)outputs * FewestBatchesKept * Lanes.Count));

    public VariableLayout VariableOf(int output) => storeOf[output].Variable;

    public bool KeepsEveryDraw(int output) => storeOf[output].Stride == 1;

    public int Kept(int output) => Math.Min(Count, storeOf[output].Batches.Count * Lanes.Count);

    /// <summary>Gathers the kept draws of one output at the start of some room.</summary>
    public Span<double> Column(int output, Span<double> room)
    {
        Store store = storeOf[output];
        Span<double> column = room[..Kept(output)];
        for (int batch = 0, start = 0; start < column.Length; batch++, start += Lanes.Count)
            store
                .Batches[batch]
                .AsSpan((output - store.Variable.Offset) * Lanes.Count, Math.Min(Lanes.Count, column.Length - start))
                .CopyTo(column[start..]);
        return column;
    }

    /// <summary>The batch that holds a draw of a variable that keeps them all. Lane l of element i is at 8i + l.</summary>
    public double[] BatchOf(VariableLayout variable, int draw) => storeOf[variable.Offset].Batches[draw / Lanes.Count];

    /// <summary>Draws past the capacity are left out.</summary>
    public void Add(OutputBatch batch) => Add(new Crew<OutputBatch>([batch], second: null));

    /// <summary>Adds each member's batch in turn. They share the copying, whose cost is mostly that of touching new memory.</summary>
    public void Add(Crew<OutputBatch> crew)
    {
        var copies = new List<double[]?>[crew.Size];
        crew.Run(member => copies[member] = KeptParts(crew.Members[member], Count / Lanes.Count + member));
        for (int member = 0; member < crew.Size && Count < Capacity; member++)
        {
            OutputBatch batch = crew.Members[member];
            int counted = Math.Min(Lanes.Count, Capacity - Count);
            for (int lane = 0; lane < counted; lane++)
            {
                if (batch.Rejections[lane] is { } rejection)
                    (Rejected, FirstRejection) = (Rejected + 1, FirstRejection ?? rejection);
            }

            Moments.Add(batch.Values.Span, new Lanes([0, 1, 2, 3, 4, 5, 6, 7]) < counted);
            for (int i = 0; i < stores.Count; i++)
            {
                if (copies[member][i] is { } copy)
                    stores[i].Batches.Add(copy);
            }

            Count += counted;
        }
    }

    /// <summary>Runs some work on stretches of the outputs, given as a start and an end, on several threads if the table is large.</summary>
    public void InStretches(int threads, Action<int, int> work)
    {
        if (threads == 1 || (long)Outputs * Count <= SmallestSharedTable)
            work(0, Outputs);
        else
            InParallel(threads, work);
    }

    // Apart, so that a small run never loads the library.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void InParallel(int threads, Action<int, int> work) =>
        Parallel.For(0, threads, part =>
            work((int)((long)Outputs * part / threads), (int)((long)Outputs * (part + 1) / threads))
        );

    private List<double[]?> KeptParts(OutputBatch batch, int number) =>
        stores.ConvertAll(store =>
            number % store.Stride == 0
                ? batch
                    .Values.Numbers.Slice(store.Variable.Offset * Lanes.Count, store.Variable.Length * Lanes.Count)
                    .ToArray()
                : null
        );

    private sealed record Store(VariableLayout Variable, int Stride)
    {
        public List<double[]> Batches { get; } = [];
    }
}
