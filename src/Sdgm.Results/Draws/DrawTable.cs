using System.Diagnostics;
using Sdgm.Results.Statistics;
using Sdgm.Runtime;
using Sdgm.Runtime.Threads;

namespace Sdgm.Results.Draws;

/// <summary>The limits of a table, in numbers that it holds.</summary>
/// <param name="MaxValues">Past this, its largest variables are thinned.</param>
/// <param name="MinSharedValues">Past this, threads share the work on it.</param>
internal sealed record TableLimits(long MaxValues, long MinSharedValues = long.MaxValue);

/// <summary>
/// A model's outputs over many draws, added eight at a time: draw 8b + l is lane l of batch b. Past a limit of memory
/// the largest variables keep only every few batches, though their moments still count every draw.
/// </summary>
internal sealed class DrawTable
{
    // Fewer draws than this say nothing of a 5% quantile.
    private const int MinBatchesKept = 12;

    // A variable that takes no more than one part in this many of the space that is left keeps every draw.
    private const long SmallShare = 10;

    private readonly List<Store> stores = [];
    private readonly Store[] storeOf;
    private readonly long minSharedValues;
    private double[] pointSum = [];
    private int pointsSummed;

    public DrawTable(IReadOnlyList<VariableLayout> variables, int capacity, TableLimits limits)
    {
        int outputs = variables.Sum(variable => variable.Length);
        minSharedValues = limits.MinSharedValues;
        Variables = variables;
        Capacity = capacity;
        Moments = new(outputs);
        storeOf = new Store[outputs];

        // The space is counted in batches of one output.
        int batches = BatchesFor(capacity);
        long space = limits.MaxValues / Lanes.Count;
        long outputsLeft = outputs;
        foreach (VariableLayout variable in variables.OrderBy(variable => variable.Length))
        {
            long own = (long)variable.Length * batches;
            int stride = SmallShare * own <= space ? 1 : StrideToFit(outputsLeft * batches, space, batches);
            var store = new Store(variable, stride);
            stores.Add(store);
            Array.Fill(storeOf, store, variable.Offset, variable.Length);
            space -= own / stride;
            outputsLeft -= variable.Length;
        }
    }

    public IReadOnlyList<VariableLayout> Variables { get; }

    /// <summary>Those that keep only a subset of the draws.</summary>
    public IEnumerable<VariableLayout> ThinnedVariables =>
        Variables.Where(variable => variable.Length > 0 && !KeepsEveryDraw(variable.Offset));

    public int Outputs => storeOf.Length;

    public int Capacity { get; }

    public int Count { get; private set; }

    public RunningMoments Moments { get; private set; }

    /// <summary>The mean of the unconstrained points of every batch that was added.</summary>
    public double[] MeanPoint => Loops.Numbers(pointSum.Length, i => pointSum[i] / pointsSummed);

    /// <summary>Draws in which a check failed, leaving some outputs NaN.</summary>
    public int Rejected { get; private set; }

    public Rejection? FirstRejection { get; private set; }

    /// <summary>The kept draws of one output.</summary>
    public double[] this[int output] => Column(output, new double[Kept(output)]).ToArray();

    public static int BatchesFor(int draws) => (draws - 1) / Lanes.Count + 1;

    /// <summary>
    /// Every so many of some items that came from several sources in turn, with each source's together.
    /// </summary>
    public static List<T> BySource<T>(List<T> items, int sources, int stride = 1)
    {
        List<T> sorted = [];
        for (int source = 0; source < sources; source++)
            sorted.AddRange(items.Where((_, kept) => kept * stride % sources == source));
        return sorted;
    }

    /// <summary>About how many numbers a full table holds.</summary>
    public static double ValuesKept(int outputs, int draws, long maxValues)
    {
        double whenThinned = Math.Max(maxValues, (double)outputs * MinBatchesKept * Lanes.Count);
        return Math.Min((double)outputs * draws, whenThinned);
    }

    public VariableLayout VariableOf(int output) => storeOf[output].Variable;

    public bool KeepsEveryDraw(int output) => storeOf[output].Stride == 1;

    public int Kept(int output) => Math.Min(Count, storeOf[output].Batches.Count * Lanes.Count);

    /// <summary>Gathers the kept draws of one output at the start of a buffer.</summary>
    public Span<double> Column(int output, Span<double> buffer)
    {
        Store store = storeOf[output];
        int placeInBatch = (output - store.Variable.Offset) * Lanes.Count;
        Span<double> column = buffer[..Kept(output)];
        for (int start = 0; start < column.Length; start += Lanes.Count)
        {
            int count = Math.Min(Lanes.Count, column.Length - start);
            store.Batches[start / Lanes.Count].AsSpan(placeInBatch, count).CopyTo(column[start..]);
        }

        return column;
    }

    /// <summary>The batch that holds a draw of a variable. Lane l of element i is at 8i + l.</summary>
    public double[] BatchOf(VariableLayout variable, int draw)
    {
        Debug.Assert(KeepsEveryDraw(variable.Offset), "a thinned variable's batches are not numbered by draw");
        return storeOf[variable.Offset].Batches[draw / Lanes.Count];
    }

    /// <summary>Draws past the capacity are left out.</summary>
    public void Add(OutputBatch batch) => Add(new Workers<OutputBatch>([batch], Team.Alone));

    /// <summary>Adds each worker's batch in turn. They share the copying, which mostly costs new memory.</summary>
    public void Add(Workers<OutputBatch> batches)
    {
        var copies = new List<double[]?>[batches.Count];
        batches.Run(worker => copies[worker] = KeptParts(batches[worker], Count / Lanes.Count + worker));
        for (int worker = 0; worker < batches.Count && Count < Capacity; worker++)
            Add(batches[worker], copies[worker]);
    }

    /// <summary>If batches came from so many sources in turn, puts each source's together.</summary>
    public void SortBySource(int sources)
    {
        foreach (Store store in stores)
        {
            List<double[]> sorted = BySource(store.Batches, sources, store.Stride);
            store.Batches.Clear();
            store.Batches.AddRange(sorted);
        }
    }

    /// <summary>Drops the later draws. The moments of a thinned variable could not follow, and then stay.</summary>
    public void KeepFirst(int count)
    {
        if (count >= Count)
            return;

        Count = count;
        Rejected = Math.Min(Rejected, count);
        if (stores.Exists(store => store.Stride > 1))
            return;

        Moments = new(Outputs);
        var batch = new LaneArray(Outputs);
        for (int first = 0; first < count; first += Lanes.Count)
        {
            foreach (VariableLayout variable in Variables.Where(each => each.Length > 0))
                BatchOf(variable, first).CopyTo(batch.Numbers[(variable.Offset * Lanes.Count)..]);
            Moments.Add(batch.Span, FirstLanes(count - first));
        }
    }

    /// <summary>Runs some work on parts of the outputs, each a start and an end, on threads if it is large.</summary>
    public void InParts(Team team, Action<int, int> work)
    {
        int parts = (long)Outputs * Count > minSharedValues ? team.Threads : 1;
        int StartOf(int part) => (int)((long)Outputs * part / parts);
        team.Run(parts, (part, _) => work(StartOf(part), StartOf(part + 1)));
    }

    private static Mask FirstLanes(int count) => new Lanes([0, 1, 2, 3, 4, 5, 6, 7]) < count;

    private static int StrideToFit(long wanted, long space, int batches)
    {
        if (wanted <= space)
            return 1;

        long stride = (wanted + space - 1) / Math.Max(space, 1);
        return (int)Math.Clamp(stride, 1, Math.Max(1, batches / MinBatchesKept));
    }

    private void Add(OutputBatch batch, List<double[]?> copies)
    {
        int counted = Math.Min(Lanes.Count, Capacity - Count);
        foreach (Rejection? rejection in batch.Rejections.AsSpan(0, counted))
        {
            if (rejection is null)
                continue;
            Rejected++;
            FirstRejection ??= rejection;
        }

        Moments.Add(batch.Values.Span, FirstLanes(counted));
        AddPoints(batch.PointSum);
        for (int i = 0; i < stores.Count; i++)
        {
            if (copies[i] is { } copy)
                stores[i].Batches.Add(copy);
        }

        Count += counted;
    }

    private void AddPoints(double[] sumOfBatch)
    {
        if (pointsSummed == 0)
            pointSum = new double[sumOfBatch.Length];
        for (int i = 0; i < pointSum.Length; i++)
            pointSum[i] += sumOfBatch[i];
        pointsSummed += Lanes.Count;
    }

    private List<double[]?> KeptParts(OutputBatch batch, int number) =>
        stores.ConvertAll(store => number % store.Stride == 0 ? batch.CopyOf(store.Variable) : null);

    private sealed record Store(VariableLayout Variable, int Stride)
    {
        public List<double[]> Batches { get; } = [];
    }
}
